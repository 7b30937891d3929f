"""Real stocks that others have assessed: DFO's statuses, and the state-space cases."""

import pandas as pd

from flows.fitting.plan import run_query
from models_py.stock_recruit import Options, fit
from tests.support import build_marts, copy_case
from warehouse.database import open_read_only

CYCLIC = ("Early Stuart", "Late Stuart", "Quesnel", "Late Shuswap")


def beside_dfo(shared, **options):
    """Our status beside DFO's, on the broods known at each of its assessments."""
    key = ["cu_id", "last_data_year"]
    table = pd.read_csv(shared / "published/wsp_status.csv").set_index(key)
    for at, broods in pd.read_csv(shared / "published/wsp_broods.csv").groupby(key):
        result = fit(broods, options=Options(**options))
        verdicts = result["verdicts"].query("subject == 'status' and selected == True")
        terms = result["estimates"].query("selected == True").set_index("term")["estimate"]
        table.loc[at, "status"] = next(iter(verdicts["verdict"]), None)
        table.loc[at, "s_gen"] = terms.get("s_gen")
        table.loc[at, "form"] = result["candidates"].query("selected")["candidate"].item()
    return table


def agreement(table):
    """For each assessment, whether the status agrees; and for the stocks that do not cycle, Sgen."""
    assessed = table.dropna(subset="abundance_status")
    steady = table[~table["stock"].isin(CYCLIC)]
    return (
        assessed["status"] == assessed["abundance_status"].str.lower(),
        (steady["s_gen"].astype(float) / steady["lower_benchmark"]).between(0.5, 2),
    )


def state_space_inputs(shared, folder, *cases):
    """The input of `state_space` for these reference cases, through the real marts."""
    for case in cases:
        copy_case(shared, case, folder)
    with open_read_only(build_marts(folder) / "warehouse.duckdb") as connection:
        return run_query(connection, "state_space", {"juvenile_stage": "fry"}).df()
