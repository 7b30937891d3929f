"""The state-space model's density, what it recovers from simulated stocks, and awkward records."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_py.interface import Skipped
from models_py.result import Result
from models_py.state_space import Options, fit
from models_py.state_space.counts import tidy_rows
from models_py.state_space.posterior import Posterior
from models_py.state_space.record import build_record, split_lines
from tests.models_py import life_cycle_twin
from tests.simulations.life_cycles import BURN_IN, counted_pool, counted_stock, random_stock, stack
from tests.support import estimate, headline, verdicts

pytestmark = pytest.mark.slow


def simulated(seed=1, n_years=24, **how):
    return counted_stock(np.random.default_rng(seed), n_years, **how)


def posterior_of(data, **options):
    options = Options(**options)
    records = [
        build_record(line, options, Result(), min_broods=1)
        for _, rows in tidy_rows(data).groupby("stock")
        for line in split_lines(rows)
    ]
    return Posterior(records, options)


def with_gaps(data, random):
    """Blanks, a year without fishing, hatchery fish, a run without its parts, and a brood's total."""
    year = data["year"] - data["year"].min()
    blank, unfished, whole, unaged = random.permutation(np.arange(1, year.max()))[:4]
    return data.assign(
        escapement=data["escapement"].mask(year.isin([blank, whole])),
        harvest=data["harvest"].mask(year.isin([blank, whole])).mask(year == unfished, 0),
        run=(data["escapement"] + data["harvest"]).where(year == whole),
        share=data["share"].mask(year == unaged),
        hatchery_fraction=0.1 * (year % 3),
        recruits=np.where(year == 2, 9000, np.nan),
    )


def some_posterior(form, random):
    if form == "pink":
        data = counted_stock(random, 12, maturity={2: 1}).data.assign(species="pink")
        return posterior_of(data[data["year"] % 2 == 1])
    if form == "alone":
        return posterior_of(with_gaps(counted_stock(random, 11).data, random))
    stocks = counted_pool(random, 2, 8)
    stocks["B"].data = with_gaps(stocks["B"].data, random).query("year > 1980")
    stocks["C"] = counted_stock(random, 10, name="C")
    return posterior_of(
        stack(stocks), pooled=True, juvenile_stage="fry" if form == "two stages" else None
    )


@pytest.mark.parametrize("form", ["alone", "pink", "pooled", "two stages"])
@settings(max_examples=3)
@given(seed=st.integers(0, 10_000))
def test_the_kernel_equals_its_twin_and_its_gradient_equals_finite_differences(form, seed):
    random = np.random.default_rng(seed)
    posterior = some_posterior(form, random)
    points = [posterior.start(random) + random.normal(0, 0.2, posterior.size) for _ in range(3)]
    misses = [
        posterior.log_density(x)[0] - life_cycle_twin.log_density(posterior, x) for x in points
    ]
    assert np.ptp(misses) < 1e-7
    x = points[0]
    slopes = [
        (posterior.log_density(x + step)[0] - posterior.log_density(x - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(len(x))
    ]
    assert posterior.log_density(x)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-5)


def series(result, quantity, **labels):
    rows = result["series"].query("quantity == @quantity")
    for name, value in labels.items():
        rows = rows[rows[name] == value]
    return rows.set_index("year")


def share_held(rows, truth):
    return truth.loc[rows.index].between(rows["lower"], rows["upper"]).mean()


def warned(result):
    return "\n".join(result.warnings)


@cache
def poorly_counted():
    stock = simulated(3, 40, cv=0.4, hatchery_fraction=0.3)
    stock.data.loc[stock.data["year"].between(1995, 1997), ["escapement", "harvest", "share"]] = (
        np.nan
    )
    return stock, fit(stock.data)


@pytest.mark.parametrize("quantity", ["spawners", "run", "recruits"])
def test_every_year_has_an_interval_that_holds_the_truth_in_gaps_and_unfinished_broods_too(
    quantity,
):
    stock, result = poorly_counted()
    rows = series(result, quantity)
    assert list(rows.index) == list(stock.truth.index)
    assert share_held(rows, stock.truth[quantity]) >= 0.85
    assert share_held(rows.loc[[1996, 2015, 2018]], stock.truth[quantity]) == 1
    widths = np.log(rows["upper"] / rows["lower"])
    assert widths[2018 if quantity == "recruits" else 1996] > 1.3 * widths.median()


def test_the_estimates_are_nearer_the_truth_than_poor_counts_and_hatchery_fish_are_not_recruits():
    stock, result = poorly_counted()
    rows = series(result, "spawners").dropna(subset="observed")
    misses = np.log(rows[["estimate", "observed"]].div(stock.truth["spawners"], axis=0)).std()
    assert misses["estimate"] < 0.9 * misses["observed"]
    assert (
        abs(np.log(series(result, "recruits")["estimate"] / stock.truth["recruits"]).mean()) < 0.1
    )
    for term, truth in {"ln_alpha": stock.ln_alpha, "s_msy": stock.s_msy, "sigma": 0.45}.items():
        assert estimate(result, term)["lower"] < truth < estimate(result, term)["upper"]


def test_reference_points_are_the_medians_of_each_draws_own():
    result = poorly_counted()[1]
    draws = result["draws"].pivot(index=["chain", "draw"], columns="term", values="value")
    spawners = np.linspace(0, 30_000, 3001)[:, None]
    yields = spawners * np.expm1(draws["ln_alpha"].to_numpy() - draws["beta"].to_numpy() * spawners)
    best = np.median(spawners[yields.argmax(axis=0)])
    assert estimate(result, "s_msy")["estimate"] == pytest.approx(best, rel=0.02)


@pytest.mark.parametrize(("rate", "colour"), [(0.3, "green"), (0.85, "red")])
def test_the_status_follows_how_hard_the_stock_is_fished(rate, colour):
    stock = simulated(4, 30, rate=0.4)
    is_late = stock.data["year"] >= 2005
    run = stock.data["escapement"] + stock.data["harvest"]
    stock.data.loc[is_late, "escapement"] = run * (1 - rate) * (0.3 if colour == "red" else 1)
    stock.data.loc[is_late, "harvest"] = run - stock.data["escapement"]
    assert verdicts(fit(stock.data), "status")["verdict"].item() == colour


def test_a_fit_that_has_not_converged_says_so_and_gives_no_status_or_goals():
    result = fit(simulated().data, options=Options(tune=50, draws=30, max_draws=30))
    assert "has not converged" in headline(result)
    assert "Not converged: R-hat" in warned(result)
    assert verdicts(result, "status").empty
    assert not result["estimates"]["term"].str.contains("s_msy|goal|p_status").any()
    assert estimate(result, "ln_alpha")["flag"] == "not converged"


def test_a_seed_gives_the_same_result_in_any_order_of_rows_and_short_chains_are_lengthened():
    data, options = simulated(n_years=16).data, Options(draws=100)
    first, second = (fit(rows, options=options) for rows in (data, data[::-1]))
    pd.testing.assert_frame_equal(first["estimates"], second["estimates"])
    assert first["candidates"]["converged"].all()
    assert first["diagnostics"].query("statistic == 'draws'")["value"].item() > 400


QUICK = Options(tune=50, draws=20, max_draws=20)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: data.drop(columns=["age", "share"]).drop_duplicates(), "It has no ages"),
        (lambda data: data.assign(harvest=np.nan), "harvest is never known"),
        (lambda data: data.assign(escapement=0), "no escapement above zero"),
        (lambda data: data.assign(escapement=np.nan), "no escapement above zero"),
        (lambda data: data.query("year < 1988"), "Only 3 counted broods returned"),
        (lambda data: data.query("year < 1981"), "No counted brood returned"),
        (lambda data: data[:0], "no counts"),
    ],
)
def test_what_cannot_be_fitted_is_skipped_with_the_reason(change, reason):
    with pytest.raises(Skipped, match=reason):
        fit(change(simulated().data))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.drop(columns="escapement"), "escapement"),
        (lambda data: pd.concat([data, data[:1]]), "more than one row"),
        (lambda data: data.assign(harvest=-1), "negative or infinite harvest"),
        (lambda data: data.assign(hatchery_fraction=30), "above 1"),
        (lambda data: pd.concat([data, data.assign(stock="Other")]), "several stocks"),
    ],
)
def test_impossible_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fit(change(simulated().data))


def with_escapement(data, fish, *years):
    return data.assign(escapement=data["escapement"].mask(data["year"].isin(years), fish))


def test_a_last_zero_and_unstated_errors_are_fitted_with_caveats():
    data = simulated().data.drop(columns=["cv", "harvest_cv", "sample_size"])
    result = fit(with_escapement(data, 0, 2003))
    assert "zero was taken as one fish in 2003" in warned(result)
    assert "assumed 0.2 for the spawners in 24 years and 0.2 for the harvest in 24 years" in warned(
        result
    )
    assert "ages was taken as 100 in 24 years" in warned(result)
    assert fit(simulated().data, options=QUICK).warnings[0].startswith("Not converged")


@pytest.mark.parametrize(("fish", "years"), [(0, [1990]), (40, [1990]), (0, [1988, 1989, 1990])])
def test_a_count_too_low_for_its_brood_is_taken_as_unknown_and_leaves_the_curve_true(fish, years):
    stock = simulated(n_years=30)
    result = fit(with_escapement(stock.data, fish, *years))
    assert "1990 is far too low" in warned(result)
    assert share_held(series(result, "spawners").loc[years], stock.truth["spawners"]) == 1
    assert (
        estimate(result, "ln_alpha")["lower"]
        < stock.ln_alpha
        < estimate(result, "ln_alpha")["upper"]
    )
    assert estimate(result, "sigma")["estimate"] < 0.6


@settings(max_examples=20)
@given(seed=st.integers(0, 10_000), cv=st.sampled_from([0.1, 0.4]))
def test_true_counts_are_not_taken_for_false_ones(seed, cv):
    assert posterior_of(random_stock(seed, cv).data).records[0].counts["escapement"].notna().all()


def test_a_stock_that_has_died_out_gets_no_curve():
    with pytest.raises(Skipped, match="no spawners in 1999-2003"):
        fit(with_escapement(simulated().data, 0, *range(1997, 2004)))


def test_what_is_assumed_of_unknown_harvests_and_hatchery_shares_is_stated():
    data = simulated().data
    is_late = data["year"] >= 1992
    result = fit(
        data.assign(
            harvest=data["harvest"].where(is_late), hatchery_fraction=is_late.map({True: 0.3})
        )
    )
    assert "harvest is unknown in 12 of 24 years" in headline(result)
    assert "hatchery spawners is unknown in 1980-1991, and was taken as its mean, 30%" in warned(
        result
    )
    assert "unknown" not in headline(poorly_counted()[1]) + warned(poorly_counted()[1])


def test_a_stock_without_ages_is_fitted_from_a_maturity_schedule():
    stock = simulated(5, 40)
    data = stock.data.drop(columns=["age", "share"]).drop_duplicates()
    result = fit(data, options=Options(maturity={3: 10, 4: 35, 5: 45, 6: 10}))
    assert "rest on the option `maturity`" in warned(result)
    with_ages = estimate(fit(stock.data), "s_msy")["estimate"]
    assert estimate(result, "s_msy")["estimate"] == pytest.approx(with_ages, rel=0.1)
    assert estimate(result, "maturity_5")["estimate"] == pytest.approx(0.45, abs=0.01)


def test_a_gap_of_decades_cuts_the_record_and_a_few_later_counts_give_no_status():
    data = simulated(n_years=60).data
    result = fit(data.query("year < 1990 or year >= 2020"), options=QUICK)
    assert "Left out 1980-1989" in warned(result)
    assert series(result, "spawners").index.min() == 2020
    result = fit(data.query("year < 2005 or year >= 2038"))
    assert series(result, "spawners").index.max() == 2004
    assert "follow a long gap" in headline(result)
    assert verdicts(result, "status").empty


def test_a_rare_age_is_folded_and_a_large_sample_is_capped():
    data = simulated(maturity={3: 0.002, 4: 0.5, 5: 0.498}).data.assign(sample_size=9000)
    ages = posterior_of(data).records[0].ages
    assert list(ages.ages) == [4, 5]
    assert ages.aged.sum(axis=1) == pytest.approx(np.full(24, 500))


def test_each_line_of_pink_salmon_has_its_own_fit():
    data = (
        simulated(6, 41, maturity={2: 1}).data.assign(species="pink").drop(columns=["age", "share"])
    )
    is_odd = data["year"] % 2 == 1
    data.loc[is_odd, ["escapement", "harvest"]] *= 10
    result = fit(data)
    odd, even = (estimate(result, "s_msy", brood_line=line) for line in ("odd", "even"))
    assert even["selected"] and not odd["selected"]
    assert 5 < odd["estimate"] / even["estimate"] < 20
    assert set(series(result, "recruits", brood_line="odd").index % 2) == {1}


def test_a_cyclic_stock_gets_its_fish_but_no_status():
    data = simulated().data.assign(species="sockeye")
    result = fit(data, options=Options(cyclic=["Simulated"]))
    assert "four-year cycle" in headline(result)
    assert verdicts(result, "status").empty
    assert len(series(result, "run")) == 24


def test_a_short_record_borrows_from_its_neighbours_and_is_said_to():
    random = np.random.default_rng(7)
    shared = random.normal(0, 0.4, BURN_IN + 22)
    stocks = {
        name: counted_stock(
            random,
            22,
            errors=shared + random.normal(0, 0.25, len(shared)),
            maturity={3: 0.4, 4: 0.6},
            name=name,
        )
        for name in "ABCDE"
    }
    stocks["D"].data = stocks["D"].data.query("year >= 1994")
    stocks["E"].data["harvest"] = np.nan
    stocks["C"] = counted_stock(
        random, 22, ln_alpha=0.1, errors=shared, rate=0.05, maturity={3: 0.4, 4: 0.6}, name="C"
    )
    result = fit(stack(stocks), options=Options(pooled=True))
    short = estimate(result, "s_msy", stock="D")
    assert short["lower"] < stocks["D"].s_msy < short["upper"] < 5 * stocks["D"].s_msy
    assert (
        "rests on the other stocks" in verdicts(result, "stock").set_index("stock")["detail"]["D"]
    )
    details = verdicts(result, "stock").set_index("stock")["detail"]
    assert "do not show that it can replace itself" in details["C"]
    assert "rests on the other stocks" not in details["A"]
    assert "E: Left out. Its harvest is never known" in warned(result)
    effects = series(result, "year_effect")["estimate"]
    assert np.corrcoef(effects, shared[BURN_IN:][: len(effects)])[0, 1] > 0.8
    assert headline(result).startswith("4 stocks")


@pytest.mark.parametrize(
    ("fresh", "sea", "verdict"),
    [(0.1, 0.5, "marine"), (0.5, 0.1, "freshwater"), (0.3, 0.3, "undetermined")],
)
def test_juvenile_counts_show_which_stage_varies_most(fresh, sea, verdict):
    stocks = counted_pool(np.random.default_rng(8), 3, 18, fresh=fresh, sea=sea)
    result = fit(stack(stocks), options=Options(pooled=True, juvenile_stage="fry"))
    assert verdicts(result, "variation")["verdict"].item() == verdict
    survival = estimate(result, "ln_marine_survival")
    assert survival["lower"] - 0.3 < -5 < survival["upper"] + 0.3


def test_a_pool_needs_two_stocks_of_one_species():
    data = simulated().data
    with pytest.raises(Skipped, match="two usable stocks"):
        fit(data, options=Options(pooled=True))
    with pytest.raises(Skipped, match="would pool chinook and coho"):
        fit(pd.concat([data, data.assign(species="coho")]), options=Options(pooled=True))
