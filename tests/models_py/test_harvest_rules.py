"""Harvest rules on made-up draws, where the answers can be worked out."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_py.harvest_rules import Options, fit, fit_fishery
from models_py.harvest_rules.rules import Rule
from models_py.harvest_rules.simulation import simulate
from models_py.harvest_rules.start import read_starts
from models_py.interface import Skipped
from tests.simulations.life_cycles import u_msy
from tests.support import estimate, headline

STEADY = {
    **{"ln_alpha": 1.5, "beta": 1e-4, "phi": 0, "sigma": 0, "residual": 0, "maturity_4": 1},
    **{f"spawners_{year}": 8000 for year in range(2017, 2021)},
}
TWO_AGES = {
    "maturity_4": 0.4,
    "maturity_5": 0.6,
    "age_concentration": 1e14,
    "at_sea_2016": 5000,
}
EXACT = {"forecast_error": 0, "catch_error": 0}


def draws(**terms):
    rows = [{"term": term, "value": value} for term, value in (STEADY | terms).items()]
    return pd.DataFrame(rows).assign(chain=1, draw=1, stock="Made Up")


def future(rule, data, *, years=200, futures=100, **errors):
    """The catch and the spawners, each as year by future."""
    options = Options(years=years, futures=futures, **EXACT | errors)
    start = read_starts(data, options)[0]
    steps = list(simulate(start, [rule], options, forecast_error=options.forecast_error))
    return (np.array([getattr(step, name)[0] for step in steps]) for name in ("catch", "spawners"))


@pytest.mark.parametrize("ages", [{}, TWO_AGES])
def test_without_noise_each_rule_settles_where_the_formula_says(ages):
    catch, spawners = future(Rule(0.4), draws(**ages))
    assert (spawners[-1, 0], catch[-1, 0]) == pytest.approx((9891.7, 6594.5), abs=0.1)
    catch, spawners = future(Rule(goal=6000), draws(**ages))
    assert (spawners[-1, 0], catch[-1, 0]) == pytest.approx((6000, 8757.6), abs=0.1)


def test_noise_leaves_a_rates_mean_spawners_alone_and_adds_its_correction_to_a_goals_catch():
    _, spawners = future(Rule(0.4), draws(sigma=0.6, phi=0.4), futures=5000)
    assert spawners[40:].mean() == pytest.approx(9891.7, rel=0.005)
    catch, _ = future(Rule(goal=3000), draws(sigma=0.3, phi=0.4), futures=5000)
    assert catch[40:].mean() == pytest.approx(7508, rel=0.005)


def test_the_stock_dies_out_only_above_the_critical_rate():
    for rate, is_lost in ((0.767, False), (0.787, True)):
        _, spawners = future(Rule(rate), draws(**{f"spawners_{y}": 200 for y in range(2017, 2021)}))
        assert (spawners[-1, 0] < 0.5 * spawners[100, 0]) == is_lost


def test_the_first_years_take_the_fish_at_sea_the_last_spawners_and_the_last_residual():
    catch, spawners = future(Rule(), draws(**TWO_AGES, phi=0.5, residual=0.8, spawners_2018=3000))

    def recruits(parents, error):
        return parents * np.exp(1.5 - 1e-4 * parents + error)

    expected = [
        5000 + 0.4 * recruits(8000, 0.4),
        0.6 * recruits(8000, 0.4) + 0.4 * recruits(3000, 0.2),
    ]
    assert list(spawners[:2, 0]) == pytest.approx(expected, rel=1e-3)
    assert not catch.any()


@settings(max_examples=15)
@given(goal=st.floats(100, 30_000), floor=st.floats(0, 0.4), cap=st.floats(0.4, 0.99))
def test_a_goals_catch_keeps_within_its_floor_and_cap(goal, floor, cap):
    catch, spawners = future(Rule(0, goal, floor, cap), draws(sigma=0.5), years=20)
    rates = catch / (catch + spawners)
    assert floor - 1e-9 <= rates.min() and rates.max() <= min(cap, 0.95) + 1e-9


def test_errors_have_mean_one_and_a_fixed_rate_ignores_the_forecast():
    blind, exact = (next(future(Rule(0.4), draws(), forecast_error=error)) for error in (0.5, 0))
    assert (blind == exact).all()
    catch, spawners = future(Rule(0.4), draws(), catch_error=0.2)
    assert np.mean(catch / (catch + spawners)) == pytest.approx(0.4, abs=0.002)


def test_the_measures_equal_plain_sums_and_do_not_depend_on_the_other_rules():
    data = draws(sigma=0.6, phi=0.3).assign(goal_lower=5000)
    how = {"years": 30, "futures": 200, "forecast_error": 0.3, "catch_error": 0.1}
    result = fit(data, options=Options(**how, threshold=3500))
    catch, spawners = future(Rule(goal=5000), data, **how)
    lowest = pd.DataFrame(spawners).rolling(4).mean().min()
    for term, value in {
        "mean_harvest": np.median(catch.mean(axis=0)),
        "harvest_cv": np.median(catch.std(axis=0) / catch.mean(axis=0)),
        "mean_spawners": np.median(spawners.mean(axis=0)),
        "share_closed": np.mean(catch == 0),
        "share_below_goal": np.mean(spawners < 5000),
        "share_below_80_s_msy": np.mean(spawners < 0.8 * 5953.3),
        "p_below_threshold": np.mean(lowest < 3500),
    }.items():
        assert estimate(result, term, selected=True)["estimate"] == pytest.approx(
            value, abs=2e-3, rel=1e-6
        )
    assert 0.05 < np.mean(lowest < 3500) < 0.95
    assert estimate(result, "mean_harvest_poor", selected=True)["estimate"] < 0.7 * catch.mean()
    assert headline(result).startswith("From 2021 to 2050")
    assert "Its goal of 5,000 gives" in headline(result)


def test_the_default_sweep_has_no_fishing_rates_and_goals_about_smsy_and_finds_the_best():
    result = fit(draws(), options=Options(**EXACT, futures=100, years=200))
    specs = pd.DataFrame(map(json.loads, result["candidates"]["spec"]))
    assert specs["rule"].value_counts().to_dict() == {"rate": 8, "goal": 8, "none": 1}
    # A rate of 60% and a goal of 6,000 are both at the greatest sustained yield, 8,758.
    assert "catches most: about 8,800 fish" in headline(result)
    assert result["candidates"].query("selected")["candidate"].item() == "no fishing"


@pytest.mark.parametrize(
    ("record", "option", "used"), [(np.nan, None, 0.3), (0.5, None, 0.5), (0.5, 0.1, 0.1)]
)
def test_the_forecast_error_is_the_option_or_else_the_stocks_record(record, option, used):
    result = fit(
        draws().assign(forecast_error=record), options=Options(forecast_error=option, futures=100)
    )
    assert estimate(result, "forecast_error")["estimate"] == used


def test_a_stock_that_cannot_replace_itself_is_at_risk_even_without_fishing():
    result = fit(draws(ln_alpha=-0.2), options=Options(futures=100, threshold=500))
    for term in ("share_below_s_gen", "p_below_threshold"):
        assert estimate(result, term, candidate="no fishing")["estimate"] == 1
    assert "no rule gives a lasting catch" in headline(result)


def test_the_poor_case_keeps_a_fall_in_productivity_and_the_headline_states_it_and_any_cap():
    options = Options(**EXACT, futures=100, rates=[], goals=[6000], max_rate=0.9)
    result = fit(draws().assign(recent_productivity=0.1), options=options)
    assert estimate(result, "share_below_s_gen_poor", candidate="no fishing")["estimate"] > 0.7
    assert headline(result).startswith("The latest broods of Made Up had only 10% of the usual")
    assert "at most 90% of the forecast" in headline(result)


def test_corrected_benchmarks_follow_the_fit():
    plain, corrected = (
        read_starts(draws(sigma=1).assign(corrected=c), Options())[0] for c in (False, True)
    )
    assert (plain.points["u_msy"][0], corrected.points["u_msy"][0]) == pytest.approx(
        (u_msy(1.5), u_msy(2))
    )


def test_a_fit_that_ends_before_the_counts_do_is_used_only_if_it_is_named():
    data = draws().assign(last_counted_year=2021)
    with pytest.raises(Skipped, match="ends in 2020, but it was counted until 2021"):
        fit(data)
    assert headline(fit(data, options=Options(source="early", futures=100))).startswith("From 2021")


def test_draws_that_cannot_be_trusted_or_are_incomplete_give_no_rules():
    with pytest.raises(Skipped, match="not converged"):
        fit(draws().assign(converged=False))
    with pytest.raises(Skipped, match="four-year cycle"):
        fit(draws().assign(is_cyclic=True))
    for term in ("beta", "maturity_4", "residual", "sigma"):
        with pytest.raises(ValueError, match="whole `draws` table"):
            fit(draws()[draws()["term"] != term])


def pool(**ln_alphas):
    shared = draws(mean_ln_alpha=1, sigma=1e-9, phi_year=0, sigma_year=0.5, residual_year=0)
    shared = shared[~shared["term"].isin(["phi", "residual"])]
    is_own = shared["term"].str.match("ln_alpha|beta|maturity|spawners")
    own = [
        shared[is_own].assign(
            stock=stock, value=lambda d, a=a: d["value"].mask(d["term"] == "ln_alpha", a)
        )
        for stock, a in ln_alphas.items()
    ]
    return pd.concat([shared[~is_own].assign(stock=None), *own])


def test_one_fishery_overfishes_the_weak_stock_first_and_its_stocks_share_their_years():
    options = Options(rates=[0.2, 0.5, 0.75], futures=100)
    result = fit_fishery(pool(Weak=0.7, Strong=2), options=options)
    assert list(result["estimates"].query("term == 'share_overfished'")["estimate"]) == [
        0,
        0,
        0.5,
        1,
    ]
    twins = [
        [year.spawners for year in simulate(start, [Rule(0.3)], options, forecast_error=0)]
        for start in read_starts(pool(A=1.5, B=1.5), options)
    ]
    assert np.allclose(*twins, rtol=1e-5) and np.std(twins[0]) > 1000
    with pytest.raises(Skipped, match="one pooled"):
        fit_fishery(pd.concat([draws(), draws().assign(stock="Other")]))
