"""The main job on the Pacific case, beside the time that its tools take merely to be imported."""

import gzip
from pathlib import Path

import pandas as pd

from benchmarks.measure import SHARED, broodline, python, report, scratch
from flows.prefect_server import free_port
from tests.processes import started, wait_for
from tests.support import COMMAND

PEER = "importing Prefect, dbt and Great Expectations"


def change_one_stock(folder: Path) -> None:
    path = folder / "inbox/escapement/igushik.csv"
    rows = pd.read_csv(path)
    rows.loc[10, "escapement"] += 1000
    rows.to_csv(path, index=False)


def tenfold(folder: Path) -> None:
    """Ten copies of every brood table and recovery, under new names and ids."""
    data = SHARED / "data"
    broods = pd.read_csv(next(data.glob("escapement/salmon_productivity*")))
    (folder / "inbox/brood_tables").mkdir()
    (folder / "inbox/cwt_recoveries").mkdir()
    for copy in range(1, 10):
        broods.assign(stock=broods["stock"] + f" {copy}").to_csv(
            folder / f"inbox/brood_tables/{copy}.csv", index=False
        )
    for path in data.glob("cwt/chinook/recoveries/*"):
        rows = pd.read_csv(path, dtype=str)
        # The copies carry no fish, so that no brood has more recovered than released.
        rows[rows.filter(regex="estimated").columns] = "0"
        copies = pd.concat(
            rows.assign(recovery_id=rows["recovery_id"] + f"x{copy}") for copy in range(1, 10)
        )
        (folder / "inbox/cwt_recoveries" / path.name).write_bytes(
            gzip.compress(copies.to_csv(index=False).encode(), 1)
        )


def main() -> None:
    peer = python("import prefect.flows, dbt.cli.main, great_expectations").seconds
    duckdb = python("import duckdb; duckdb.sql('select 1').fetchall()").seconds
    with scratch("pacific") as folder:
        first = broodline("refresh", "-w", folder)
        report("From nothing", first, PEER, peer)
        report("Nothing changed", broodline("refresh", "-w", folder), "DuckDB's `select 1`", duckdb)
        report("sql", broodline("sql", "select 1", "-w", folder), "DuckDB's `select 1`", duckdb)
        report("--help", broodline("--help"), "DuckDB's `select 1`", duckdb)
        change_one_stock(folder)
        changed = broodline("refresh", "-w", folder)
        report(
            f"One stock changed ({changed.said.splitlines()[-1].partition('fits: ')[2]})",
            changed,
            PEER,
            peer,
        )
        log = folder.with_name("serve.log")
        with started([*COMMAND, "serve", "-w", folder, "--port", free_port()], log):
            wait_for(lambda: "The next run" in log.read_text(), 200)
            change_one_stock(folder)
            report("The same under serve", broodline("refresh", "-w", folder), PEER, peer)
    with scratch("pacific") as folder:
        tenfold(folder)
        large = broodline("refresh", "-w", folder)
        report("Ten times the stocks and rows", large, "the case itself", first.seconds)
        print(f"Its memory: {large.gigabytes / first.gigabytes:.2f} times")
    with scratch() as folder:
        report("The demo, from nothing", broodline("demo", folder), PEER, peer)


if __name__ == "__main__":
    main()
