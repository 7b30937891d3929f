"""Forecasts that use what the runs cannot tell: surveys, and other people's forecasts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from models_py import forecast
from models_py.forecast.scores import Comparison
from tests.simulations.runs import surveyed_runs, wandering_runs
from tests.support import candidate, estimate, headline, supported, verdicts

WITH_INDEX = forecast.Options(covariates="index")


def term(result, name, label="combined"):
    return estimate(result, name, candidate=label)["estimate"]


def test_a_covariate_forecasts_a_run_that_has_no_ages_or_spawners():
    data, covariates, _ = surveyed_runs(1, slope=0.8)
    result = forecast.fit(data, covariates, WITH_INDEX)
    fit = smf.ols("np.log(run) ~ index", data.assign(index=covariates["value"][:-1])).fit()
    expected = np.exp(fit.predict({"index": covariates["value"].iloc[-1]}).item())
    assert term(result, "forecast", "survey + index") == pytest.approx(expected, rel=0.01)
    assert candidate(result, "survey + index")["weight"] > 0.95
    assert supported(result) == {"index"}
    assert "as if most fish return at age 3" in result.warnings[0]


def test_the_main_age_says_whose_brood_a_covariate_is():
    ratios = []
    for seed in range(5):
        data, covariates, _ = surveyed_runs(seed, slope=0.8, age=4)
        wrong = forecast.fit(data, covariates, WITH_INDEX)
        right = forecast.fit(data, covariates, forecast.Options(covariates="index", main_age=4))
        aged = forecast.fit(data.assign(age=4, fish=data["run"]), covariates, WITH_INDEX)
        assert term(right, "log_error") == pytest.approx(term(aged, "log_error"), rel=0.01)
        assert not right.warnings + aged.warnings
        ratios.append(term(right, "log_error") / term(wrong, "log_error"))
    assert np.mean(ratios) < 0.6
    ageless = forecast.fit(data.drop(columns="species"), covariates, WITH_INDEX)
    assert "set `main_age`" in ageless.warnings[0]


def test_covariates_that_are_noise_cost_almost_nothing():
    names, ratios, n_supported = ["a", "b", "c", "d"], [], 0
    for seed in range(10):
        data = surveyed_runs(seed, slope=0.6)[0]
        noise = pd.concat(
            surveyed_runs(100 + 4 * seed + i, slope=0)[1].assign(covariate=name)
            for i, name in enumerate(names)
        )
        result = forecast.fit(data, noise, forecast.Options(covariates=names))
        ratios.append(term(result, "log_error") / term(forecast.fit(data), "log_error"))
        n_supported += bool(supported(result))
    assert np.mean(ratios) < 1.02
    assert n_supported <= 2


def test_a_covariate_observed_too_late_gives_no_forecast_and_says_so():
    data, covariates, _ = surveyed_runs(1, slope=0.8)
    result = forecast.fit(data, covariates.eval("year = year + 1"), WITH_INDEX)
    assert "survey + index" not in set(result["candidates"]["candidate"])
    assert result.warnings[0].startswith("index gave no forecast of 2021")


@pytest.mark.parametrize(
    ("stage", "years_before", "stock"),
    [
        ("smolt", 1, {"species": "coho"}),
        ("fry", 2, {"species": "coho"}),
        ("smolt", 3, {"species": "chinook", "ocean_entry_lag": 1, "min_age": 3, "max_age": 5}),
        ("smolt", 2, {"species": "sockeye", "age": "2.2", "fish": lambda rows: rows["run"]}),
    ],
)
def test_juveniles_forecast_the_run_in_which_most_of_them_return(stage, years_before, stock):
    data, index, truth = surveyed_runs(2, slope=1)
    juveniles = pd.DataFrame(
        {
            "year": np.arange(1991, 2022) - years_before,
            "juveniles": stage,
            "abundance": 1e5 * np.exp(index["value"]),
        }
    )
    result = forecast.fit(data.assign(**stock), juveniles=juveniles)
    assert candidate(result, f"survey + {stage} count")["weight"] > 0.95
    assert abs(np.log(term(result, "forecast") / truth)) < 0.6


def office(data, error, seed=0):
    """A source that forecasts every year from 2001, and 2021, with this standard deviation of log error."""
    sizes = np.append(data["run"][-20:], 30_000)
    misses = np.random.default_rng(seed).lognormal(0, error, 21)
    return pd.DataFrame({"year": range(2001, 2022), "source": "Office", "forecast": sizes * misses})


def test_a_source_is_scored_on_the_years_that_both_have():
    data = wandering_runs(1)
    theirs = office(data, 0.4).query("year != 2010").assign(lower=1.0, upper=9e9)
    result = forecast.fit(data, forecasts=theirs)
    ours = result["series"].query("selected and quantity == 'forecast'")
    both = ours.merge(theirs, on="year").dropna(subset="observed")
    our, their = (np.log(both[name] / both["observed"]) for name in ("estimate", "forecast"))
    figures = result["estimates"].query("candidate == 'source: Office'").set_index("term")
    assert figures["estimate"][
        ["n_years_scored", "log_error", "log_bias", "our_log_error", "our_log_bias"]
    ].tolist() == pytest.approx(
        [19, their.abs().mean(), their.mean(), our.abs().mean(), our.mean()]
    )
    assert figures.loc["forecast", ["lower", "upper"]].tolist() == [1, 9e9]
    assert f"was {our.abs().mean():.2f}, against {their.abs().mean():.2f} for Office" in headline(
        result
    )
    summary = forecast.MODEL.summarise(result["verdicts"].assign(fit_id="a"))
    for text in (headline(result), verdicts(result, "source")["detail"].item(), summary):
        assert "today's revised data" in text


def test_a_source_enters_the_combination_only_if_the_options_ask():
    data = wandering_runs(1)
    theirs = office(data, 0.05)
    alone, beside = forecast.fit(data), forecast.fit(data, forecasts=theirs)
    assert alone["series"].query("selected").to_csv(index=False) == beside["series"].query(
        "selected"
    ).to_csv(index=False)
    assert verdicts(beside, "source")["verdict"].item() == "more error"
    mixed = forecast.fit(data, options=forecast.Options(combine_with=" office"), forecasts=theirs)
    assert term(mixed, "forecast") == pytest.approx(theirs["forecast"].iloc[-1], rel=0.01)
    assert "Ours draws on theirs" in headline(mixed)
    misnamed = forecast.fit(data, options=forecast.Options(combine_with="Ofice"), forecasts=theirs)
    assert "does not draw on Ofice" in misnamed.warnings[0]


def test_a_source_in_another_unit_is_not_beaten():
    data = wandering_runs(1)
    result = forecast.fit(data, forecasts=office(data, 0.1).eval("forecast = forecast / 1000"))
    assert "source" not in set(result["verdicts"]["subject"])
    assert "another unit" in result.warnings[0]
    assert "Office" not in headline(result)
    sevenfold = forecast.fit(data, forecasts=office(data, 0.1).eval("forecast = forecast * 7"))
    assert verdicts(sevenfold, "source")["verdict"].item() == "cannot tell"
    poor = forecast.fit(data, forecasts=office(data, 1.5))
    assert verdicts(poor, "source")["verdict"].item() == "less error"


def test_equal_forecasters_are_seldom_told_apart_and_the_test_is_the_paired_t_test():
    random, n_told = np.random.default_rng(1), 0
    for _ in range(400):
        ours, theirs = random.normal(0, 0.3, 15) + random.normal(0, 0.4, (2, 15))
        is_told = Comparison(ours, theirs).verdict != "cannot tell"
        assert is_told == (stats.ttest_rel(np.abs(ours), np.abs(theirs)).pvalue < 0.05)
        n_told += is_told
    assert n_told < 30
    assert Comparison(np.zeros(4), np.ones(4)).verdict == "cannot tell"


def interval_of(result):
    return estimate(result, "forecast_80", selected=True)[["estimate", "lower", "upper"]].tolist()


@pytest.mark.parametrize(("latest", "warning"), [(np.nan, "gave no forecast"), (40, "far outside")])
def test_a_survey_that_is_missing_or_absurd_leaves_the_interval_that_runs_alone_give(
    latest, warning
):
    data, covariates, _ = surveyed_runs(1, slope=0.8)
    covariates.loc[covariates.index[-1], "value"] = latest
    result = forecast.fit(data, covariates, WITH_INDEX)
    assert interval_of(result) == pytest.approx(interval_of(forecast.fit(data)))
    assert warning in result.warnings[0]


def test_a_washed_out_smolt_trap_does_not_forecast_a_collapse():
    data, index, _ = surveyed_runs(2, slope=0.7)
    counts = 1e5 * np.exp(np.append(index["value"][:-1], -np.inf))
    smolts = pd.DataFrame({"year": range(1990, 2021), "juveniles": "smolt", "abundance": counts})
    result = forecast.fit(data, juveniles=smolts)
    assert interval_of(result) == pytest.approx(interval_of(forecast.fit(data)))


@pytest.mark.parametrize("latest", [np.nan, 30, 0])
def test_a_source_that_is_missing_or_absurd_this_year_lends_neither_figure_nor_interval(latest):
    data = wandering_runs(1)
    theirs = office(data, 0.05)
    theirs.loc[20, "forecast"] = latest
    result = forecast.fit(data, options=forecast.Options(combine_with="Office"), forecasts=theirs)
    assert interval_of(result) == pytest.approx(interval_of(forecast.fit(data)))
    assert ("for 2021 are left out" in result.warnings[0]) == (latest >= 0)


def test_a_source_that_holds_the_runs_themselves_gets_no_weight():
    data = wandering_runs(1)
    options = forecast.Options(combine_with="Office")
    result = forecast.fit(data, options=options, forecasts=office(data, 0))
    assert interval_of(result) == pytest.approx(interval_of(forecast.fit(data)))
    assert "equal the runs" in result.warnings[0]
    assert "draws on" not in headline(result)


@pytest.mark.parametrize(("ratio", "is_harvest_unknown"), [(0.3, False), (2.5, True)])
def test_a_good_forecast_of_other_fish_is_not_beaten(ratio, is_harvest_unknown):
    data = wandering_runs(1).assign(is_harvest_unknown=is_harvest_unknown)
    theirs = office(data, 0.15)
    result = forecast.fit(data, forecasts=theirs.assign(forecast=theirs["forecast"] * ratio))
    assert verdicts(result, "source")["verdict"].item() == "cannot tell"
    assert "may be of other fish" in headline(result)
