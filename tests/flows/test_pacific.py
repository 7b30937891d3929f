"""The main job on real data, against figures made by other programs."""

import os
import shutil
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from benchmarks.forecast_scores import score_hindcasts
from reports.overview import read_overview
from reports.views.compare import read_productivity
from tests.flows.nights import whole_night
from tests.pacific_example import pacific_example
from tests.support import copy_case, frame, sql
from warehouse.database import open_read_only

MORE = """
[[sources]]
kind = "environment"
path = "${BROODLINE_DATA}/environment/ctemp.csv"

[[sources]]
kind = "weir_counts"
path = "${BROODLINE_DATA}/weir/auke-creek/*pink.json"
# Named by its number, to stand beside the tidy copy of the same weir.
columns = { stock = "COUNTLOCATIONID" }

[[seasons]]
life_stage = "fry"
window = ["01-01", "06-30"]

[[sources]]
kind = "environment"
path = "${BROODLINE_DATA}/climate/np.data"

[covariates.early_temperature]
type = "exposure"
series = "creektemp"

[covariates.npi_winter]
series = "np"
window = ["11-01", "03-31"]
lag = 2

[covariates.pdo_entry]
series = "pdo"
relative_to = "ocean_entry"

[analyses.next_year]
model = "forecast"

[analyses.tags]
model = "cwt_survival"
covariates = ["pdo_entry", "npgo_winter"]
"""


@pytest.fixture(scope="module")
def pacific(shared, tmp_path_factory):
    folder = copy_case(shared, "pacific", tmp_path_factory.mktemp("pacific"))
    with (folder / "broodline.toml").open("a") as settings:
        settings.write(MORE)
    with patch.dict(os.environ, BROODLINE_DATA=str(shared / "data")):
        assert whole_night(folder).exit_code == 0
    return folder


def test_ricker_fits(pacific):
    expected = pd.read_csv(pacific / "expected/ricker.csv", index_col="stock")
    estimates = frame(
        pacific, "from results.estimates where analysis = 'coastwide' and candidate = 'ricker'"
    )
    ours = estimates.pivot(index="stock", columns="term", values="estimate")
    ours["n_broods"] = frame(
        pacific, "from results.candidates where analysis = 'coastwide' and candidate = 'ricker'"
    ).set_index("stock")["n_observations"]
    assert len(expected) == 356
    np.testing.assert_allclose(ours.loc[expected.index, expected.columns], expected, rtol=1e-6)


def test_tag_returns(pacific):
    expected = pd.read_csv(pacific / "expected/cwt_returns.csv", index_col=["stock", "brood_year"])
    ages = ", ".join(f"sum(recovered) filter (age = {age})" for age in range(2, 7))
    ours = frame(
        pacific,
        f"""
        select stock, brood_year, max(released), {ages},
            coalesce(sum(recovered) filter (age not between 2 and 6), 0), coalesce(sum(recovered), 0),
            bool_and(is_complete)
        from marts.cwt_returns group by all""",
    ).set_index(["stock", "brood_year"])
    assert len(ours) == len(expected) == 483
    np.testing.assert_allclose(
        ours.loc[expected.index].astype(float), expected.astype(float), atol=0.006
    )


def test_run_timing(pacific):
    expected = pd.read_csv(pacific / "expected/auke_run_timing.csv").iloc[:, :4]
    query = "select year, total as adults, median_date, date_95 from marts.run_timing where life_stage = 'adult' and stock = 'Auke Creek'"
    assert sql(pacific, query) == expected.to_dict("records")


def test_igushik(pacific):
    broods = frame(pacific, "from marts.brood_years where stock = 'Igushik'").set_index(
        "brood_year"
    )
    assert broods.loc[2014:2015, "recruits"].tolist() == pytest.approx([1_857_204, 953_950], abs=3)
    assert broods.loc[2016:, "recruits"].isna().all()
    where = "where stock = 'Igushik' and candidate = 'ricker_ar1'"
    terms = frame(pacific, f"from results.estimates {where}").set_index("term")["estimate"]
    assert terms[["ln_alpha", "beta", "phi", "sigma"]].tolist() == pytest.approx(
        [1.37656, 1.49906e-6, 0.54486, 0.62087], rel=1e-4
    )
    assert frame(pacific, f"from results.candidates {where}")["log_likelihood"][0] == pytest.approx(
        -50.11858, abs=1e-4
    )


def test_every_fit_selects_one_form_and_knows_its_files(pacific):
    counts = frame(
        pacific,
        "select count(*) filter (selected) as n from results.candidates where stock is not null group by fit_id",
    )
    assert set(counts["n"]) == {1}
    files = frame(
        pacific,
        """
        select path from results.fits join results.fit_files using (fit_id) join ops.files using (file_id)
        where stock = 'Igushik' and analysis = 'coastwide' order by path""",
    )
    assert [path.rpartition("/")[2] for path in files["path"]] == [
        "ersst.v5.pdo.dat",
        "npgo.php.txt",
        "igushik.csv",
        "igushik.csv",
    ]


@pytest.mark.parametrize("stock", ["Auke Creek", "2101"])
def test_the_temperature_that_early_spawners_met(pacific, stock):
    expected = pd.read_csv(pacific / "expected/auke_run_timing.csv", index_col="year")[
        "early_temperature_c"
    ]
    query = f"from marts.covariates where covariate = 'early_temperature' and stock = '{stock}'"
    ours = frame(pacific, query).set_index("brood_year")["value"]
    np.testing.assert_allclose(ours[expected.index], expected, atol=5e-5)


def test_winter_indices_from_the_raw_files(pacific, shared):
    names = ["pdo_winter", "npgo_winter", "npi_winter"]
    expected = pd.read_csv(shared / "cases/alaska/expected/covariates.csv", index_col="brood_year")[
        names
    ]
    ours = frame(pacific, "from marts.covariates where stock = 'Igushik'")
    ours = ours.pivot(index="brood_year", columns="covariate", values="value")
    np.testing.assert_allclose(ours.loc[expected.index, names], expected, atol=1e-6)


def test_every_hatchery_is_fitted_on_finished_broods_or_says_why_not(pacific):
    fits = frame(pacific, "from results.fits where analysis = 'tags' and stock is not null")
    assert len(fits) == 15
    assert fits.loc[fits["status"] != "ok", "message"].str.contains("complete broods").all()
    candidates = frame(pacific, "from results.candidates where analysis = 'tags'")
    assert candidates["converged"].all()
    unfinished = """
        from results.series as fitted join marts.cwt_broods as broods using (stock, species)
        where analysis = 'tags' and fitted.year = broods.brood_year and not broods.is_complete"""
    assert frame(pacific, unfinished).empty


def test_real_forecasts_have_a_small_log_error_and_their_intervals_hold(pacific):
    years = score_hindcasts(pacific)
    assert years["stock"].nunique() == 164
    assert years["log_error"].mean() <= 0.56
    assert 0.77 <= years["is_held"].mean() <= 0.84
    assert years.groupby("species")["is_held"].mean().min() >= 0.72


def test_the_cyclic_stocks_and_the_unbounded_one_are_known(pacific):
    chosen = frame(pacific, "from results.candidates where analysis = 'coastwide' and selected")
    cyclic = set(chosen.loc[chosen["candidate"] == "larkin", "stock"].str.removesuffix("-Sockeye"))
    assert {"Late Shuswap", "Quesnel", "Early Stuart", "Late Stuart"} <= cyclic
    assert not cyclic & {"Chilko", "Kvichak", "Harrison", "Nadina", "Gates"}
    query = "from results.verdicts where analysis = 'coastwide' and subject = 'finding'"
    headlines = frame(pacific, query).set_index("stock")["detail"]
    assert len(headlines) == len(chosen)
    assert "no upper end on Smsy" in headlines["Kvichak-Sockeye"]
    assert not headlines.str.contains(r"\b(?:nan|inf|None)\b").any()


def test_the_example_gives_every_stock_with_its_region_map_and_forecast(pacific, shared, tmp_path):
    with pacific_example(tmp_path / "example", shared / "data") as folder:
        # The fits that it shares with the case need not be made twice.
        shutil.copytree(pacific / ".broodline/cache/fits", folder / ".broodline/cache/fits")
        assert whole_night(folder).exit_code == 0
    assert "Brendan Connors and Dan Greenberg" in (folder / "broodline.toml").read_text()
    with open_read_only(folder / "warehouse.duckdb") as connection:
        stocks = read_overview(connection, 2026)
        broods = read_productivity(connection, stocks)
    assert stocks[["stock", "region", "latitude", "longitude"]].count().tolist() == [
        356,
        356,
        356,
        309,
    ]
    assert stocks["longitude"].dropna().between(-166, -122).all()
    assert (stocks["status"].count() > 330, stocks["forecast"].count() > 165) == (True, True)
    assert frame(folder, "from results.estimates where term = 'loading_1'")["stock"].nunique() > 15
    # The heat map's cells against the publisher's own log of recruits per spawner.
    theirs = pd.read_csv(next(shared.glob("data/escapement/salmon_productivity*")))
    both = broods.merge(theirs, left_on=["stock", "brood_year"], right_on=["stock", "broodyear"])
    assert len(both) == len(broods) > 12_000
    assert broods["latitude"].is_monotonic_decreasing
    both = both[np.isfinite(both["logRS"])]
    np.testing.assert_allclose(np.log(both["recruits_per_spawner"]), both["logRS"], atol=1e-6)
