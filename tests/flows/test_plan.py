"""A stock that an analysis leaves out is recorded as skipped, with the reason."""

import pytest

from flows.fitting.analyses import validate_analyses
from flows.fitting.plan import plan_jobs
from warehouse.database import writing
from warehouse.settings.load import parse_settings

OUTSIDE = ("Plain", "It has no data within `brood_years`.")


@pytest.mark.parametrize(
    ("settings", "skipped"),
    [
        ('model = "stock_recruit"\nspecies = "coho"', [OUTSIDE]),
        ('model = "dfa"\nstocks = ["Plain", "Other"]', [OUTSIDE]),
        # A joint fit that names no stocks takes whichever have data.
        ('model = "dfa"', []),
    ],
)
def test_a_stock_with_no_data_in_the_brood_years(moved, settings, skipped):
    text = f"[analyses.a]\nbrood_years = [2000, 2011]\n{settings}"
    (analysis,) = validate_analyses(parse_settings(text.encode()))
    with writing(moved / "warehouse.duckdb") as connection:
        for table in ("stocks", "brood_years"):
            connection.execute(f"update marts.{table} set stock = 'Other' where stock like '=%'")
        connection.execute(
            "delete from marts.brood_years where stock = 'Plain' and brood_year < 2012"
        )
        fits = [job.fit for job in plan_jobs(connection, analysis)]
    assert [(fit.stock, fit.message) for fit in fits if fit.status == "skipped"] == skipped
    assert sum(fit.status == "pending" for fit in fits) == 1
