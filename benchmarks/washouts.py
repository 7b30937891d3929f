"""How often `marts.run_timing` calls a real weir season partial: as counted, made early, or cut short."""

import os
import re
from pathlib import Path

import duckdb

from benchmarks.measure import SHARED, scratch
from tests.support import build_marts
from warehouse.database import literal

ROOT = Path(__file__).parent.parent
CASES = {
    "as counted": ("date", "true"),
    "20 days early": ("date - 20", "true"),
    **{f"cut at {share}%": ("date", f"share_before < {share / 100}") for share in (30, 56, 75)},
}
"""SQL for the changed season's dates, and for the days that it keeps."""
_SEASONS = """
    create table days as
    select *, concat_ws(' ', stock, species, life_stage) as run,
        (sum(count) over (season order by date) - count) / sum(count) over season as share_before
    from built.marts.daily_counts
    where count is not null and stock != 'Chilkoot sheet' and (stock, species, life_stage) in (
        select (stock, species, life_stage) from built.marts.run_timing
        group by stock, species, life_stage having count(*) >= 5 and median(total) >= 300)
    window season as (partition by stock, species, life_stage, year);
    create table general as select date '2100-01-01' as built_on"""


def main() -> None:
    os.environ["D"] = str(SHARED / "data")
    entries = (
        (ROOT / "tests/warehouse/agency_sources.toml").read_text(encoding="utf-8").splitlines()
    )
    model = (ROOT / "dbt_project/models/marts/run_timing.sql").read_text(encoding="utf-8")
    model = re.sub(r"\{\{.*?'(\w+)'\) \}\}", r"\1", model)
    with scratch() as folder, duckdb.connect() as connection:
        weirs = (line for line in entries if "kind =" not in line or "weir_counts" in line)
        (folder / "broodline.toml").write_text("\n".join(weirs), encoding="utf-8")
        database = build_marts(folder) / "warehouse.duckdb"
        connection.execute(f"attach {literal(database)} as built (read_only); {_SEASONS}")
        for name, (date, is_kept) in CASES.items():
            # Each season is changed in a copy of its stock's whole record.
            connection.execute(f"""
                create or replace table daily_counts as
                select days.* replace (
                    run || ' ' || changed as stock, if(year = changed, {date}, date) as date)
                from days join (select distinct run, year as changed from days) using (run)
                where year != changed or {is_kept}""")
            ((n_partial, n_seasons),) = connection.execute(f"""
                select count(*) filter (where is_partial), count(*) from ({model})
                where ends_with(stock, year::varchar) and total > 0""").fetchall()
            print(
                f"{name}: {n_partial} of {n_seasons} seasons are partial ({n_partial / n_seasons:.0%})"
            )


if __name__ == "__main__":
    main()
