"""A stock's status, its trends, and its brood lines."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize

from models_py.interface import Skipped
from models_py.stock_recruit import MODEL, Options, fit
from models_py.stock_recruit.reference_points import ricker_points
from models_py.wording import format_number
from tests.models_py.test_stock_recruit import simulated
from tests.simulations.published import CYCLIC, agreement, beside_dfo
from tests.simulations.series import ar1
from tests.simulations.stocks import cyclic_stock, fished_stock
from tests.support import candidate, estimate, headline, verdicts


def selected(result):
    return result["candidates"].query("selected")["candidate"].item()


def status(result):
    return verdicts(result, "status").query("selected == True")["verdict"].item()


def then_counted(data, spawners, years=4):
    later = {"brood_year": data["brood_year"].max() + 1 + np.arange(years), "spawners": spawners}
    return pd.concat([data, pd.DataFrame(later)])


def test_status_and_sgen_agree_with_dfo(shared):
    table = beside_dfo(shared)
    statuses, benchmarks = agreement(table)
    assert (len(statuses), len(benchmarks)) == (34, 32)
    assert statuses.sum() >= 31
    assert benchmarks.sum() >= 27
    assert ((table["form"] == "larkin") == table["stock"].isin(CYCLIC)).all()


def test_the_ar1_ricker_sets_the_benchmarks_unless_the_forms_compete():
    data = simulated(1)
    data["recruits"] = (
        data["spawners"] * 9 / (1 + data["spawners"] / 1500) * np.exp(0.1 * np.sin(data.index**2))
    )
    assert selected(fit(data)) == "ricker_ar1"
    assert selected(fit(data, options=Options(select="aicc"))) == "beverton_holt"
    assert (
        selected(fit(data, options=Options(forms=["ricker", "beverton_holt"]))) == "beverton_holt"
    )
    assert selected(fit(data[:5], options=Options(min_broods=5))) == "ricker"


def test_the_headline_quotes_the_selected_curve():
    result = fit(simulated(1).assign(stock="Teal"))
    s_msy, u_msy = (estimate(result, term, selected=True) for term in ("s_msy", "u_msy"))
    value, lower, upper = map(format_number, s_msy[["estimate", "lower", "upper"]])
    assert headline(result).startswith("Teal is green in 2009")
    assert (
        f"about {value} spawners (95% interval {lower} to {upper}), with {u_msy['estimate']:.0%}"
        in headline(result)
    )
    assert "durbin_watson" in set(result["diagnostics"].query("selected == True")["statistic"])


def test_the_ar1_interval_for_s_msy_holds_in_a_fished_stock():
    truth, held = ricker_points(1.5, 1e-4)["s_msy"], []
    for seed in range(80):
        random = np.random.default_rng(seed)
        result = fit(
            fished_stock(random, 0.5 * ar1(random, 0.6, 25)), options=Options(forms="ricker_ar1")
        )
        row = estimate(result, "s_msy", selected=True)
        held.append(row["lower"] <= truth and not row["upper"] < truth)
    assert np.mean(held) >= 0.9


def test_the_ar1_rickers_figures_against_statsmodels():
    random = np.random.default_rng(2)
    data = fished_stock(random, 0.5 * ar1(random, 0.6, 50))
    result, response = fit(data), np.log(data["recruits"] / data["spawners"])
    peer = sm.tsa.ARIMA(response, -data[["spawners"]] / 1e4, order=(1, 0, 0)).fit()
    ln_alpha, beta, phi, variance = peer.params
    terms = result["estimates"].query("selected == True").set_index("term")["estimate"]
    assert terms[["ln_alpha", "beta", "phi", "sigma"]].tolist() == pytest.approx(
        [ln_alpha, beta / 1e4, phi, variance**0.5], rel=2e-3
    )
    mean_curve = ricker_points(ln_alpha + variance / (1 - phi**2) / 2, beta / 1e4)
    assert terms["s_msy_corrected"] == pytest.approx(mean_curve["s_msy"], rel=2e-3)
    assert terms["s_max"] == pytest.approx(1e4 / beta, rel=2e-3)
    curve = result["curves"].query("selected and quantity == 'recruits'")
    np.testing.assert_allclose(
        curve["estimate"], curve["x"] * np.exp(ln_alpha - beta * curve["x"] / 1e4), rtol=5e-3
    )
    series = result["series"].query("selected").set_index("quantity")
    residuals = response - ln_alpha + beta * data["spawners"] / 1e4
    np.testing.assert_allclose(series.loc["residual", "estimate"], residuals, atol=5e-3)
    np.testing.assert_allclose(
        series.loc["recruits", "estimate"], data["recruits"] / np.exp(residuals), rtol=5e-3
    )


@pytest.mark.parametrize("spawners", [1200, 1500, 1800, 4200, 4700, 5200])
def test_the_colour_is_the_likeliest_zone(spawners):
    result = fit(then_counted(simulated(3, n=12), spawners))
    above, green, chance = (
        estimate(result, term)["estimate"]
        for term in ("p_above_s_gen", "p_above_80_s_msy", "p_status")
    )
    chances = {"red": 1 - above, "amber": above - green, "green": green}
    assert status(result) == max(chances, key=chances.get)
    assert chance == pytest.approx(max(chances.values()))


@pytest.mark.parametrize(
    ("term", "share", "chance"), [("s_gen", 1, "p_above_s_gen"), ("s_msy", 0.8, "p_above_80_s_msy")]
)
def test_at_a_benchmark_the_chance_of_being_above_it_is_a_half(term, share, chance):
    data = simulated(3, n=60)
    benchmark = share * estimate(fit(data), term, selected=True)["estimate"]
    assert estimate(fit(then_counted(data, benchmark)), chance)["estimate"] == pytest.approx(
        0.5, abs=0.07
    )


@pytest.mark.parametrize("beta", [1e-4, -1e-5])
@pytest.mark.parametrize("select", ["ricker_ar1", "aicc"])
def test_a_stock_that_cannot_replace_itself_is_red(beta, select):
    result = fit(
        simulated(1, beta=beta).eval("recruits = recruits / 12"), options=Options(select=select)
    )
    assert status(result) == "red"
    assert "cannot replace itself" in headline(result)
    assert estimate(result, "p_cannot_replace")["estimate"] > 0.9


def test_a_collapse_in_productivity_stays_in_sight_and_a_sure_one_is_red():
    data = simulated(7, n=45)
    falls = {
        rate: fit(
            data.assign(recruits=data["recruits"] * np.exp(-rate * np.maximum(data.index - 30, 0)))
        )
        for rate in (0, 0.08, 0.16, 0.25)
    }
    assert [verdicts(result, "productivity")["verdict"].item() for result in falls.values()] == [
        "no clear change",
        "fallen",
        "below replacement",
        "below replacement",
    ]
    offers_harvest = ["of the run harvested" in headline(result) for result in falls.values()]
    assert offers_harvest == [True, True, False, False]
    assert "no harvest could be sustained" in headline(falls[0.16])
    assert ["replace itself" in headline(result) for result in falls.values()] == [
        False,
        False,
        True,
        True,
    ]
    assert [status(falls[rate]) for rate in (0, 0.25)] == ["green", "red"]
    both = pd.concat(
        result["verdicts"].assign(fit_id=rate)
        for rate, result in falls.items()
        if rate in (0, 0.25)
    )
    assert (
        "2 stocks, each in its latest counted generation: 1 red, 0 amber and 1 green."
        in MODEL.summarise(both)
    )
    assert "1 could not replace" in MODEL.summarise(both)


def test_without_density_dependence_there_is_no_status_and_a_weak_one_has_no_upper_end():
    unlimited, weak = fit(simulated(4, beta=-1e-4)), fit(simulated(4, beta=0.5e-5))
    assert verdicts(unlimited, "status").empty
    assert "has no status" in headline(unlimited)
    assert pd.isna(estimate(weak, "s_msy", selected=True)["upper"])
    assert "no upper end on Smsy" in headline(weak)


def counts_alone(spawners, **more):
    return pd.DataFrame(
        {
            "brood_year": 1990 + np.arange(len(spawners)),
            "spawners": spawners,
            "recruits": np.nan,
            **more,
        }
    )


@pytest.mark.parametrize(
    ("rate", "colours"),
    [(0.93, ["red", "red", "red"]), (0.98, ["amber", "amber", "amber"]), (1.03, ["green"] * 3)],
)
def test_the_trend_measures_need_no_curve_and_see_through_a_cycle(rate, colours):
    level = 6000 * rate ** np.arange(40)
    result = fit(counts_alone(level * np.tile([8, 1, 0.5, 0.25], 10), species="chum"))
    recent = np.exp(np.log(level[-4:]).mean())
    expected = {
        "long_term_ratio": recent / np.exp(np.log(level).mean()),
        "three_generation_change": rate**12 - 1,
        "absolute_abundance": recent,
    }
    assert {term: estimate(result, term)["estimate"] for term in expected} == pytest.approx(
        expected
    )
    assert [verdicts(result, term)["verdict"].item() for term in expected] == colours
    assert f"{'up' if rate > 1 else 'down'} {abs(rate**12 - 1):.0%} over three" in headline(result)


def test_a_short_record_gets_the_measures_that_it_can_support():
    with pytest.raises(Skipped) as skipped:
        fit(counts_alone([500, 700, 600, 400, 800]))
    assert skipped.value.result["verdicts"].set_index("subject")["verdict"].to_dict() == {
        "long_term_ratio": "unknown",
        "three_generation_change": "unknown",
        "absolute_abundance": "red",
    }


def pinks(n=40):
    """The odd line has twenty times the capacity. It was last counted low, and the even line high."""
    data = simulated(1, n=n).assign(species="pink")
    data.loc[data["brood_year"] % 2 == 1, ["spawners", "recruits"]] *= 20
    later = {"brood_year": [1981 + n, 1982 + n], "spawners": 9000, "species": "pink"}
    return pd.concat([data, pd.DataFrame(later)])


def test_each_line_of_pink_salmon_has_its_own_curve_and_status():
    result = fit(pinks())
    assert selected(result) == "ricker_ar1 even"
    assert not candidate(result, "ricker")["selected"]
    assert verdicts(result, "status").set_index("brood_line")["verdict"].to_dict() == {
        "even": "green",
        "odd": "red",
    }
    truth = ricker_points(1.5, 1e-4)["s_msy"]
    for line, size in (("even", 1), ("odd", 20)):
        row = estimate(result, "s_msy", candidate=f"ricker_ar1 {line}", brood_line=line)
        assert row["estimate"] == pytest.approx(size * truth, rel=0.25)
    assert "The odd line of the stock is red in 2021" in headline(result)


def test_one_line_keeps_the_plain_labels_and_unlike_lines_never_share_a_status():
    assert selected(fit(pinks().query("brood_year % 2 == 1"))) == "ricker_ar1"
    short = fit(pinks(12))
    assert verdicts(short, "status").empty
    assert "differ too much in size" in headline(short)
    assert status(fit(simulated(1, n=12).assign(species="pink"))) == "green"


def test_a_file_whose_pink_lines_differ_twentyfold():
    result = fit(pd.read_csv(Path(__file__).parents[1] / "warehouse/hard_files/pink_lines.csv"))
    assert status(result) == "green"
    assert estimate(result, "s_msy", selected=True)["estimate"] == pytest.approx(13_000, rel=0.15)


def test_a_cyclic_stock_gets_the_larkin_curve_and_its_dominant_lines_status():
    data = cyclic_stock(1)
    result, known = fit(data), data[3:]
    lags = [-data["spawners"].shift(lag)[3:] / 1e6 for lag in range(4)]
    peer = sm.OLS(
        np.log(known["recruits"] / known["spawners"]), np.column_stack([np.ones(60), *lags])
    ).fit()
    terms = result["estimates"].query("selected == True").set_index("term")
    ours = terms.loc[["ln_alpha", "beta", "beta_lag_1", "beta_lag_2", "beta_lag_3"], "estimate"]
    assert (selected(result), set(terms["brood_line"].dropna())) == ("larkin", {"0"})
    assert (ours * [1, 1e6, 1e6, 1e6, 1e6]).tolist() == pytest.approx(peer.params.tolist())
    usual = np.exp(np.log(data["spawners"]).groupby(data["brood_year"] % 4).mean())
    for line in range(4):
        ln_alpha = (
            ours.iloc[0] - ours.iloc[2:] @ usual[[(line - lag) % 4 for lag in (1, 2, 3)]].to_numpy()
        )
        best = optimize.minimize_scalar(
            lambda s, a=ln_alpha: -s * np.expm1(a - ours["beta"] * s), bounds=(0, 3e6)
        )
        row = estimate(result, "s_msy", candidate="larkin", brood_line=str(line))
        assert row["estimate"] == pytest.approx(best.x, rel=1e-4)
    assert terms.loc["recent_spawners", "estimate"] == pytest.approx(data["spawners"].iloc[-4])
    assert verdicts(result, "status")[["brood_line", "year"]].to_numpy().tolist() == [["0", 2016]]


def test_which_stocks_count_as_cyclic():
    cyclic, steady = cyclic_stock(1), simulated(1, n=50).assign(stock="Teal", species="sockeye")
    erratic = steady.assign(spawners=np.random.default_rng(1).lognormal(8, 2, 50))
    assert selected(fit(cyclic, options=Options(cyclic=[]))) == "ricker_ar1"
    assert selected(fit(cyclic.assign(species="chum"))) == "ricker_ar1"
    assert selected(fit(erratic)) == "ricker_ar1"
    assert selected(fit(steady, options=Options(cyclic=" teal"))) == "larkin"
    assert "was not fitted" in fit(steady[:12], options=Options(cyclic="Teal")).warnings[0]


def test_a_failed_brood_or_two_make_an_abundant_stock_amber_and_not_red():
    random = np.random.default_rng(1)
    luck = np.append(random.normal(0, 0.3, 38).cumsum() + random.normal(0, 0.15, 38), [-1.2, -2.2])
    data = simulated(1, n=40)
    data["recruits"] = data["spawners"] * np.exp(1.5 - 1e-4 * data["spawners"] + luck)
    result = fit(then_counted(data, 20_000))
    assert verdicts(result, "productivity")["verdict"].item() == "below replacement"
    assert status(result) == "amber"
    assert "its latest brood fell short of replacement" in headline(result)
    assert status(fit(then_counted(data, 20_000), options=Options(forms="ricker_ar1"))) == "green"


def test_broods_that_left_no_recruits_are_not_passed_over_as_green():
    data = simulated(1)
    result = fit(data.assign(recruits=data["recruits"].where(data.index < 25, 0)))
    assert verdicts(result, "status").empty
    assert "its last 5 broods left no recruits" in headline(result)


def test_a_line_that_has_overtaken_the_dominant_one_is_named():
    data = cyclic_stock(1)
    assert "has been larger" not in headline(fit(data))
    data.loc[data["brood_year"].isin([2009, 2013, 2017]), "spawners"] = 3e6
    assert "the line of 2017 has been larger" in headline(fit(data))


@pytest.mark.parametrize("stock", ["Kenai late", "Kenai early", "Deshka"])
def test_cook_inlets_collapsed_chinook_are_not_green(shared, stock):
    table = pd.read_csv(shared / "cases/forecasts/inbox/brood_tables/cook_inlet_chinook.csv")
    data = table[table["stock"] == stock].assign(generation=6)
    last = 2018 if stock == "Kenai late" else 2017
    data["recruits"] = data[["4", "5", "6", "7"]].sum(axis=1).where(data["brood_year"] <= last)
    result = fit(data)
    assert status(result) in ("amber", "red")
    assert "replace itself" in headline(result)
    if stock == "Kenai late":
        earlier = fit(data.assign(recruits=data["recruits"].where(data["brood_year"] < last)))
        assert "Its last 3 broods did not replace themselves" in headline(earlier)
