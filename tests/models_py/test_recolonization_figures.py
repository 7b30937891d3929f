"""Every reported figure, against the truth of a river counted almost without error.

The river is quiet so that a wrong formula shows. Verdicts under ordinary noise are tested in
test_recolonization_claims.py.
"""

from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest

from models_py.recolonization import Options, fit
from models_py.recolonization.report import summarise_refits
from reports.blocks import Row, TableBlock, Text
from reports.results import Results
from reports.views.recolonization import for_analysis
from tests.simulations.recolonization import MAINSTEM, SINK, SOURCE, Scenario, simulate
from tests.support import candidate, estimate
from warehouse.results import Fit, FitStatus, create_results, store_fits

SCENARIO = Scenario(
    {
        "Mainstem": replace(MAINSTEM, capacity=9e6, initial_size=2e6),
        "Source": replace(SOURCE, capacity=3e6, initial_size=4e3),
        "Sink": replace(SINK, alpha=0.6, capacity=4e5, initial_size=5e4),
    },
    generations=20,
    straying=0.06,
    harvest=(0.1, 0.6),
    count_error=0.0001,
    process_error=0,
    year_error=0.3,
    flow_effect=0.006,
)
NAMES, PLACES = list(SCENARIO.populations), list(SCENARIO.populations.values())
SIDES = np.array([1, -1, -1])
HISTORICAL = {"Mainstem": 100_000, "Above": 300_000}
FULL = "year, dispersal, flow"


@pytest.fixture(scope="module")
def river():
    return simulate(SCENARIO, seed=1)


@pytest.fixture(scope="module")
def counts(river):
    return river.data.pivot(index="year", columns="stock", values="escapement")[NAMES]


@pytest.fixture(scope="module")
def yearly(river):
    return river.data.groupby("year")[["harvest_rate", "flow"]].first()


@pytest.fixture(scope="module")
def result(river, counts):
    above = (counts["Source"] + counts["Sink"]).rename("escapement").reset_index()
    options = Options(
        **river.settings,
        totals={"Above": ["Source", "Sink"]},
        historical=HISTORICAL,
        starts=8,
        bootstraps=100,
    )
    return fit(pd.concat([river.data, above.assign(stock="Above")]), None, options)


@pytest.fixture(scope="module")
def rescaling(river, yearly):
    """The model's alpha is at the series' mean flow, and at the mean effect of the later years."""
    year = np.exp(np.log(list(river.year_effects.values())[1:]).mean())
    return year * np.exp(SIDES * SCENARIO.flow_effect * (yearly["flow"].mean() - 100))


def of_each(result, term, **labels):
    labels = labels or {"selected": True}
    return [estimate(result, term, stock=name, **labels)["estimate"] for name in NAMES]


def series(result, quantity, stock=None):
    rows = result["series"].query("quantity == @quantity and selected != False")
    return (rows if stock is None else rows[rows["stock"] == stock]).set_index("year")


def arrived(rows, by):
    return rows.groupby(by)["fish"].sum()


def test_the_parameters_are_those_planted(result, rescaling):
    assert candidate(result, FULL)["selected"]
    capacities = np.array([place.capacity for place in PLACES])
    for term, truth in {
        "alpha": [place.alpha for place in PLACES] * rescaling,
        "capacity": capacities,
        "inverse_capacity": 1 / capacities,
    }.items():
        assert of_each(result, term) == pytest.approx(truth, rel=0.03), term
    assert of_each(result, "attractiveness") == pytest.approx([1, 0.6, 0.5], rel=0.03)
    for term, truth, tolerance in (
        ("straying", SCENARIO.straying, 0.03),
        ("flow_effect", SCENARIO.flow_effect, 0.01),
        ("distance_decay", SCENARIO.decay, 0.03),
    ):
        row = estimate(result, term, selected=True)
        assert row["estimate"] == pytest.approx(truth, rel=tolerance), term
        assert 0 < row["lower"] <= truth <= row["upper"], term


def test_replacement_before_and_after_harvest(river, result, rescaling):
    for when, truth in (("before", river.before_harvest), ("after", river.after_harvest)):
        expected = list(truth.values()) * rescaling
        assert of_each(result, f"replacement_{when}_harvest") == pytest.approx(expected, rel=0.01)
        for name in NAMES:
            row = estimate(result, f"replacement_{when}_harvest", stock=name)
            assert row["lower"] < truth[name] < row["upper"]
            verdict = result["verdicts"].query(f"subject == '{when}_harvest' and stock == @name")
            detail = verdict["detail"].item()
            assert detail.startswith(f"{name}, {when} harvest, ")
            assert f"{row['estimate']:.2f} of its own fish" in detail
            assert f"({row['lower']:.2f} to {row['upper']:.2f})" in detail


def test_the_verdicts_and_their_years(river, result):
    verdicts = result["verdicts"].query("subject == 'after_harvest'").set_index("stock")
    assert verdicts["verdict"][NAMES].tolist() == ["self-sustaining", "self-sustaining", "sink"]
    assert "kept up by strays" in verdicts["detail"]["Sink"]
    source = river.history.query("destination == 'Source'")
    own_share = arrived(source.query("home == 'Source'"), "year") / arrived(source, "year")
    assert verdicts["year"]["Source"] == own_share.index[own_share <= 0.5].max() + 2
    assert (
        result["verdicts"]
        .query("subject == 'finding'")["detail"]
        .item()
        .startswith(
            "Mainstem and Source sustain themselves after harvest. Sink is a sink after harvest. "
            "Growth above the barrier relative to below falls with flow"
        )
    )


def test_strays_cross_the_barrier_upstream(river, result):
    upstream = river.history.query("home == 'Mainstem' and destination != 'Mainstem'")
    fitted = series(result, "strays_across_barrier")["estimate"]
    assert fitted.to_dict() == pytest.approx(arrived(upstream, "year").to_dict(), rel=0.03)


def test_the_shares_of_strays(river, result):
    strays = arrived(river.history.query("home != destination"), "destination")[NAMES]
    spawners = arrived(river.history, "destination")[NAMES]
    assert of_each(result, "stray_share") == pytest.approx(list(strays / spawners), rel=0.03)
    assert of_each(result, "share_of_all_strays") == pytest.approx(
        list(strays / strays.sum()), rel=0.03
    )


def test_the_matrix_of_straying(river, result):
    for (home, destination), share in river.moves.items():
        truth = (share - (1 - SCENARIO.straying) * (home == destination)) / SCENARIO.straying
        row = estimate(result, "stray_probability", stock=home, region=destination)
        assert row["estimate"] == pytest.approx(truth, abs=0.01)
        assert row["lower"] <= row["estimate"] <= row["upper"]


def test_the_fitted_series(river, result, counts, yearly):
    truth = arrived(river.history, ["destination", "year"])
    for name in NAMES:
        spawners = series(result, "spawners", name)
        assert spawners["estimate"].to_dict() == pytest.approx(truth[name].to_dict(), rel=0.01)
        assert spawners["observed"].to_dict() == counts[name].to_dict()
        returns = arrived(river.history.query("home == @name"), "year") / (
            1 - yearly["harvest_rate"]
        )
        rates = (returns.rename(lambda year: year - 2) / truth[name]).dropna()
        fitted = series(result, "fitted_recruits_per_spawner", name)["estimate"]
        assert fitted[rates.index].tolist() == pytest.approx(rates.tolist(), rel=0.03)
    assert series(result, "spawners", "Above")["estimate"].tolist() == pytest.approx(
        (truth["Source"] + truth["Sink"]).tolist(), rel=0.01
    )
    later = np.log(list(river.year_effects.values())[1:])
    assert series(result, "year_effect")["estimate"].tolist() == pytest.approx(
        [1, *np.exp(later - later.mean())], rel=0.01
    )


def test_high_flow_holds_fish_below_the_barrier(result, yearly):
    anomalies = yearly["flow"] - yearly["flow"].mean()
    for side, sign in (("below", 1), ("above", -1)):
        curve = result["curves"].query(f"selected and quantity == 'flow_multiplier_{side}'")
        assert curve["x"].iloc[[0, -1]].tolist() == pytest.approx(
            [anomalies.min(), anomalies.max()]
        )
        expected = np.exp(sign * SCENARIO.flow_effect * curve["x"])
        assert curve["estimate"].tolist() == pytest.approx(expected.tolist(), rel=0.01)
        effect = estimate(result, "flow_effect", selected=True)
        ends = [np.exp(sign * effect[end] * curve["x"]) for end in ("lower", "upper")]
        np.testing.assert_allclose(curve["lower"], np.minimum(*ends))
        np.testing.assert_allclose(curve["upper"], np.maximum(*ends))


def test_the_likelihood_and_the_ranking(result, counts):
    fitted = np.transpose([series(result, "spawners", name)["estimate"] for name in NAMES])
    residuals = np.log(counts.to_numpy() / fitted).ravel()
    sigma = np.sqrt(np.mean(residuals**2))
    assert estimate(result, "sigma", selected=True)["estimate"] == pytest.approx(sigma)
    densities = np.exp(-((residuals / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))
    assert candidate(result, FULL)["log_likelihood"] == pytest.approx(np.log(densities).sum())
    # Three parameters per population, 18 free years, flow, four of dispersal, and sigma.
    assert candidate(result, FULL)["n_parameters"] == 9 + 18 + 1 + 4 + 1
    rows = result["candidates"].set_index("candidate")
    k = rows["n_parameters"]
    aic = 2 * k - 2 * rows["log_likelihood"]
    aicc = aic + 2 * k * (k + 1) / (counts.size - k - 1)
    stored = (
        result["diagnostics"]
        .dropna(subset="candidate")
        .pivot(index="candidate", columns="statistic", values="value")
    )
    assert stored["delta_aic"].to_dict() == pytest.approx((aic - aic.min()).to_dict())
    assert stored["delta_aicc"].to_dict() == pytest.approx((aicc - aicc.min()).to_dict())
    support = np.exp((aicc.min() - aicc) / 2)
    assert rows["weight"].to_dict() == pytest.approx((support / support.sum()).to_dict())
    assert rows["delta"].to_dict() == pytest.approx((aicc - aicc.min()).to_dict())
    ratios = (
        result["estimates"].query("term == 'evidence_ratio'").set_index("candidate")["estimate"]
    )
    assert ratios.to_dict() == pytest.approx(np.exp((aicc - aicc.min()) / 2).to_dict())


def test_the_observed_figures(result, counts, yearly):
    assert of_each(result, "mean_spawners", candidate=None) == pytest.approx(list(counts.mean()))
    for name in NAMES:
        counted = counts[name]
        assert series(result, "counted_spawners", name)["observed"].to_dict() == counted.to_dict()
        rates = {
            year: counted[year + 2] / (1 - yearly["harvest_rate"][year + 2]) / counted[year]
            for year in counts.index[:-1]
        }
        observed = series(result, "recruits_per_spawner", name)["observed"]
        assert observed.to_dict() == pytest.approx(rates)
    correlations = result["correlations"]
    assert len(correlations) == 3
    for row in correlations.itertuples():
        assert row.estimate == pytest.approx(counts[row.first_name].corr(counts[row.second_name]))


def test_the_comparison_with_history(result, counts):
    recent = counts.tail(4).mean()
    above = recent["Source"] + recent["Sink"]
    for term, stock, expected in (
        ("historical_spawners", "Above", 300_000),
        ("recent_spawners", "Above", above),
        ("share_of_historical", "Above", above / 300_000),
        ("share_of_historical", "Mainstem", recent["Mainstem"] / 100_000),
        ("recent_share_above_barrier", None, above / recent.sum()),
        ("historical_share_above_barrier", None, 0.75),
    ):
        assert estimate(result, term, stock=stock)["estimate"] == pytest.approx(expected), term


def test_initial_sizes_of_two_lines_against_a_regression():
    """Far below its capacity, a population's log counts are a straight line in each cycle line."""
    random, years = np.random.default_rng(1), np.arange(2000, 2030)
    design = np.column_stack([years % 2 == 0, years % 2 == 1, (years - 1998) // 2]).astype(float)
    # The last term bends the line upwards, which keeps 1 / K on its bound of zero.
    logs = design @ np.log([1e4, 1e6, 1.2]) + random.normal(0, 0.05, 30) + 0.1 * (years > 2025)
    data = pd.DataFrame({"stock": "A", "year": years, "escapement": np.exp(logs)})
    options = Options(river_km={"A": 1}, barrier_km=0, starts=4, bootstraps=0)
    result = fit(data, None, options)
    coefficients = np.linalg.lstsq(design, logs)[0]
    terms = ["initial_size_1998", "initial_size_1999", "alpha"]
    ours = [estimate(result, term, candidate="none")["estimate"] for term in terms]
    assert ours == pytest.approx(np.exp(coefficients), rel=1e-3)
    capacity = estimate(result, "capacity", candidate="none")
    assert pd.isna(capacity["estimate"]) and capacity["flag"] == "no sign of a limit"
    assert estimate(result, "inverse_capacity", candidate="none")["flag"] == "on a bound"
    assert pd.isna(estimate(result, "alpha", candidate="none")["flag"])


def test_every_start_agrees_where_there_is_one_peak():
    colony = replace(MAINSTEM, initial_size=1_000)
    river = simulate(Scenario({"A": colony}, generations=8, process_error=0), seed=1)
    result = fit(river.data, None, Options(**river.settings, starts=2, bootstraps=0))
    agreeing = result["diagnostics"].query("candidate == 'none' and statistic == 'starts_agreeing'")
    # Two random starts, two drawn again from the best, and one on the counts' trend.
    assert agreeing["value"].item() == 5


def test_an_interval_holds_the_middle_95_percent_of_the_refits():
    assert summarise_refits(np.array([7, *range(1000)])) == {
        "estimate": 7,
        "lower": 25,
        "upper": 974,
    }


def view_of(result, without=()):
    connection = duckdb.connect()
    connection.execute("create schema results")
    stored = Fit(
        fit_id="id",
        analysis="river",
        model="recolonization",
        stock=None,
        species=None,
        input_hash="",
        options='{"criterion": "aicc"}',
        status=FitStatus.OK,
    )
    stored.tables = result.tables
    create_results(connection)
    store_fits(connection, [stored], {})
    connection.execute("delete from results.estimates where term in (select unnest(?))", [without])
    return list(for_analysis(Results(connection, "river")))


def matrices(blocks):
    return [
        b
        for b in blocks
        if isinstance(b, TableBlock) and b.title.startswith("The matrix of straying")
    ]


def test_the_view_shows_the_matrix_and_composes_no_headline(result):
    blocks = view_of(result)
    assert not any(isinstance(block, Text) and block.style == "finding" for block in blocks)
    (matrix,) = matrices(blocks)
    assert matrix.title == "The matrix of straying"
    stored = estimate(result, "stray_probability", stock="Sink", region="Mainstem")["estimate"]
    assert matrix.rows.set_index("from")["to Mainstem"]["Sink"] == round(stored, 3)


def test_the_view_of_a_release_without_the_matrix(result):
    blocks = view_of(result, without=["stray_probability"])
    titles = [chart.title for block in blocks if isinstance(block, Row) for chart in block.charts]
    assert not matrices(blocks) and "Strays that cross the barrier" in titles


def test_the_view_says_when_the_matrix_is_not_from_the_selected_model():
    river = simulate(Scenario({"Mainstem": MAINSTEM, "Sink": SINK}, generations=10), seed=1)
    result = fit(river.data, None, Options(**river.settings, starts=4, bootstraps=0))
    ranked = result["candidates"].sort_values("aicc")["candidate"]
    assert "dispersal" not in ranked.iloc[0]
    used = result["estimates"].query("term == 'stray_probability'")["candidate"]
    assert set(used) == {ranked[ranked.str.contains("dispersal")].iloc[0]}
    assert "best model with dispersal (not selected)" in matrices(view_of(result))[0].title


def test_the_view_where_nothing_could_be_fitted():
    data = pd.DataFrame({"stock": "A", "year": range(2001, 2011, 2), "escapement": [9, 4, 0, 0, 0]})
    (block,) = view_of(fit(data, None, Options(river_km={"A": 1}, barrier_km=0)))
    assert "has died out" in block.text
