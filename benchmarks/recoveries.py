"""Loading ten million recoveries, beside DuckDB's bare read_csv of the same files into memory."""

import duckdb

from benchmarks.measure import SHARED, python, report, scratch
from warehouse.database import literal

LOAD = "from pathlib import Path; from tests.support import load; assert not load(Path({!r}))[0].refused"


def main() -> None:
    real = literal(SHARED / "data/cwt/chinook/recoveries/*201[0-5]*")
    for millions, n_files in ((2.5, 10), (10, 40), (10, 1)):
        with scratch() as folder:
            inbox = folder / "inbox/cwt_recoveries"
            inbox.mkdir(parents=True)
            duckdb.sql(
                f"create or replace table sample as from read_csv({real}, all_varchar = "
                "true, union_by_name = true) limit 25000"
            )
            each = int(millions * 40 / n_files)
            for file in range(n_files):
                duckdb.sql(f"""
                    copy (
                        select sample.* replace (recovery_id || 'x' || copies.range as recovery_id)
                        from sample, range({file * each}, {(file + 1) * each}) as copies
                    ) to {literal(inbox / f"{file}.csv")}""")
            read = (
                f"create table r as from read_csv({literal(inbox / '*.csv')}, all_varchar = true)"
            )
            bare = python(f"import duckdb; duckdb.sql({read!r})")
            report(
                f"{millions} million in {n_files} files",
                python(LOAD.format(str(folder))),
                "read_csv",
                bare.seconds,
            )


if __name__ == "__main__":
    main()
