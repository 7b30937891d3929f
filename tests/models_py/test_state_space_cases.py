"""The state-space model on real stocks, through the marts, against JAGS, the agencies and salmonIPM."""

import pickle

import numpy as np
import pandas as pd
import pytest

from models_py import harvest_rules
from models_py.state_space import Options, fit
from tests.simulations.published import state_space_inputs
from tests.support import estimate

CHUM = Options(pooled=True, juvenile_stage="fry", max_sample_size=100, harvest_cv=0.05)
STOCKS = ["Speel Lake", "Anchor River", "Fraser River"]


@pytest.fixture(scope="module")
def fits(shared, made_once):
    def make(folder):
        data = state_space_inputs(shared, folder, "state-space", "chum")
        results = {stock: fit(data[data["stock"] == stock]) for stock in STOCKS}
        results["chum"] = fit(data[data["species"] == "chum"], options=CHUM)
        (folder / "fits").write_bytes(pickle.dumps(results))

    return pickle.loads((made_once("state-space", make) / "fits").read_bytes())


def expected(shared, name, case="state-space"):
    return pd.read_csv(shared / "cases" / case / "expected" / f"{name}.csv")


def assert_close(ours, theirs, sd):
    assert ((ours["estimate"] - theirs["median"]).abs() / sd).max() <= 0.2
    widths = (ours["upper"] - ours["lower"]) / (theirs["upper_95"] - theirs["lower_95"])
    assert widths.between(0.8, 1.2).all(), widths


@pytest.mark.parametrize("stock", STOCKS)
def test_parameters_and_yearly_spawners_match_jags(shared, fits, stock):
    result = fits[stock]
    assert result["candidates"]["converged"].all()
    jags = expected(shared, "jags").query("stock == @stock").set_index("term")
    assert_close(result["estimates"].set_index("term").loc[jags.index], jags, jags["sd"])
    jags = expected(shared, "jags_spawners").query("stock == @stock").set_index("year")
    ours = result["series"].query("quantity == 'spawners'").set_index("year").loc[jags.index]
    if stock == "Anchor River":
        # Its CV of 0.015 in 2003 counts as the least allowed, 0.02. JAGS took it as stated.
        ends, median = ["lower_95", "upper_95"], jags.loc[2003, "median"]
        jags.loc[2003, ends] = median + (jags.loc[2003, ends] - median) * 0.02 / 0.015
    assert_close(ours, jags, (jags["upper_95"] - jags["lower_95"]) / 3.92)


@pytest.mark.parametrize(("stock", "sds"), list(zip(STOCKS, (0.3, 0.6, 0.6), strict=True)))
def test_the_agencies_own_fits_are_near(shared, fits, stock, sds):
    published = expected(shared, "published").query("stock == @stock").set_index("term")
    sd = expected(shared, "jags").query("stock == @stock").set_index("term")["sd"][published.index]
    ours = fits[stock]["estimates"].set_index("term")["estimate"][published.index]
    assert ((ours - published["median"]).abs() / sd).max() <= sds


def test_the_pooled_chum_match_the_reference_fit_and_salmon_ipm(shared, fits):
    result = fits["chum"]
    assert result["candidates"]["converged"].all()
    for row in expected(shared, "pooled", "chum").itertuples():
        stock = row.stock if isinstance(row.stock, str) else None
        assert abs(estimate(result, row.term, stock=stock)["estimate"] - row.median) <= 0.3 * row.sd
    published = expected(shared, "published", "chum")
    both = published.merge(result["series"].query("quantity == 'spawners'"), on=["stock", "year"])
    assert len(both) == len(published)
    assert both["estimate"].between(both["spawners_05"], both["spawners_95"]).mean() > 0.92
    theirs = np.log(published["marine_survival"]).groupby(published["year"]).mean()
    ours = result["series"].query("quantity == 'year_effect_sea'").set_index("year")["estimate"]
    assert ours.corr(theirs.shift(-1)) > 0.94


def test_speels_harvest_rules_match_the_reference_trial(shared, fits):
    draws, rules = fits["Speel Lake"]["draws"].assign(goal_lower=4000), {}
    common = {"threshold": 1000, "forecast_error": 0.3, "futures": 10_000}
    for suffix, options in {
        "": {"rates": [0.4, 0.6, 0.75], "goals": [6000, 9000]},
        "_floor_10_cap_60": {"rates": [], "goals": [6000], "min_rate": 0.1, "max_rate": 0.6},
    }.items():
        result = harvest_rules.fit(draws, options=harvest_rules.Options(**common, **options))
        for label, rows in result["estimates"].groupby("candidate"):
            name = label.replace(" ", "_").replace(",", "").replace("%", "")
            rules[name + suffix] = rows.set_index("term")["estimate"]
    for name, row in expected(shared, "speel_harvest_rules").set_index("rule").iterrows():
        ours = rules[name]
        assert list(ours[["mean_harvest", "mean_spawners"]]) == pytest.approx(
            list(row[:2]), rel=0.05
        )
        shares = ours[["share_below_goal", "p_below_threshold", "share_closed"]]
        assert list(shares) == pytest.approx(list(row[2:]), abs=0.03)
