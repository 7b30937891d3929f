"""Names each row's stock: by [aliases], and by its run where a file has several runs of one stock.

`loading.runs` keeps runs apart that are in different files.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from warehouse.names import name_key
from warehouse.notices import Code
from warehouse.reading.request import Request
from warehouse.run_timings import name_run
from warehouse.wording import quoted_list

_NAMING = ["base_stock", "species", "run_timing"]


def apply_alias(stock: str, request: Request) -> str:
    """Return the name that [aliases] gives to a stock, or else its own."""
    for name, others in request.aliases.items():
        if name_key(stock) in map(name_key, (name, *others)):
            return name
    return stock


def name_stocks(rows: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Return the rows with their final `stock`, and with `base_stock` if the kind has run timings.

    A stock of which the rows name several runs becomes one stock per run, with a note. An alias may
    name one run, as "Twin River (spring)", which then is a stock like any other.
    """
    if "stock" not in rows or rows.empty:
        return rows
    stocks = rows["stock"].map({s: apply_alias(s, request) for s in rows["stock"].unique()})
    rows = rows.assign(stock=stocks.astype("str"))
    if "run_timing" not in rows:
        return rows
    rows["base_stock"] = rows["stock"]
    timed = rows.dropna(subset="run_timing")
    keys = timed["base_stock"].map({s: name_key(s) for s in timed["base_stock"].unique()})
    n_runs = timed.groupby([keys, "species"])["run_timing"].transform("nunique")
    split = []
    for (base, _, timing), run in timed.groupby(_NAMING, sort=False):
        name = name_run(str(base), str(timing))
        if (alias := apply_alias(name, request)) != name:
            rows.loc[run.index, ["stock", "base_stock", "run_timing"]] = [alias, alias, None]
        elif n_runs[run.index[0]] > 1:
            rows.loc[run.index, "stock"] = name
            split.append(name)
    if split:
        request.note(
            Code.SEVERAL_RUNS, f"kept the runs apart, as {quoted_list(sorted(set(split)))}"
        )
    return rows


def is_among_stocks(rows: pd.DataFrame, wanted: Iterable[str], request: Request) -> np.ndarray:
    """Return which rows are of these stocks. A bare name reaches all its runs, and a run's name one."""
    keys = {name_key(apply_alias(name, request)) for name in wanted}
    columns = [name for name in ("stock", "base_stock", "run_timing") if name in rows]
    chosen = np.zeros(len(rows), dtype=bool)
    groups = rows.groupby(columns, dropna=False, sort=False).ngroup().to_numpy()
    for group, first in zip(*np.unique(groups, return_index=True), strict=True):
        row = rows.iloc[first]
        names = [row["stock"], row.get("base_stock", row["stock"])]
        if pd.notna(timing := row.get("run_timing")):
            names.append(name_run(names[1], timing))
        if keys.intersection(map(name_key, names)):
            chosen |= groups == group
    return chosen
