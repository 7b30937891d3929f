import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models_py.recolonization import Options, fit
from models_py.recolonization.projection import CandidateEffects, Projection
from models_py.recolonization.river import build_river, select_observations
from models_py.result import Result
from tests.support import candidate, estimate, frame

TO_REACH = {
    "none": (13, 88.08),
    "flow": (14, 86.34),
    "dispersal": (18, 86.86),
    "dispersal, flow": (19, 83.65),
    "year": (32, 42.17),
    "year, flow": (33, 25.76),
    "year, dispersal": (37, 41.78),
    "year, dispersal, flow": (38, 25.43),
}


def fraser(shared):
    case = shared / "cases/fraser"
    options = tomllib.loads((case / "broodline.toml").read_text())["analyses"]["fraser"]
    del options["model"]
    counts = pd.read_csv(case / "inbox/escapement/fraser_pink.csv")
    flow = pd.read_csv(case / "inbox/environment/hope_october.csv").rename(
        columns={"value": "flow"}
    )
    return counts.merge(
        counts[["stock", "species"]].drop_duplicates().merge(flow, how="cross"), how="outer"
    ), options


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_fraser_likelihoods_are_reached(shared, seed):
    data, options = fraser(shared)
    result = fit(data, None, Options(**options, seed=seed, bootstraps=0))
    for label, (n_parameters, target) in TO_REACH.items():
        assert candidate(result, label)["n_parameters"] == n_parameters
        assert -candidate(result, label)["log_likelihood"] <= target + 0.05
    assert (
        estimate(result, "capacity", selected=True, stock="Lower Fraser")["flag"]
        == "no sign of a limit"
    )


def test_table_6_and_the_papers_history(demo):
    rows = frame(demo, "from results.correlations where analysis = 'fraser_constant_harvest'")
    ours = {
        frozenset(pair): round(r, 2)
        for *pair, r in rows[["first_name", "second_name", "estimate"]].to_numpy()
    }
    names = ["Lower Fraser", "Canyon", "Thompson", "Seton-Anderson", "Uppermost Fraser"]
    assert [ours[frozenset((a, b))] for i, a in enumerate(names) for b in names[:i]] == [
        0.92,
        0.12,
        -0.06,
        0.29,
        0.07,
        0.67,
        0.05,
        -0.05,
        0.59,
        0.36,
    ]
    shares = frame(
        demo,
        "from results.estimates where analysis = 'fraser_constant_harvest' and term like '%_share_above%' order by term",
    )
    assert shares["estimate"].tolist() == pytest.approx([0.77, 0.26], abs=0.005)


BRANCHING = Options(
    generation=3,
    distances={"A": {"B": 10, "C": 30}, "B": {"C": 25}},
    above_barrier=["C"],
    totals={"AB": ["A", "B"]},
    flow_series="q",
    max_straying=1,
    starts=4,
    bootstraps=0,
)


def branching():
    """Counts in two of three cycle lines, with a missing year, a zero, and an early sum."""
    random, years = np.random.default_rng(1), [y for y in range(2000, 2018) if y % 3 and y != 2008]
    data = pd.DataFrame({"stock": ["A", "B", "C"]}).merge(
        pd.DataFrame({"year": years}), how="cross"
    )
    data = data.assign(
        escapement=random.integers(500, 900, len(data)),
        harvest_rate=data["year"] % 5 / 10,
        flow=data["year"] % 7,
    )
    data.loc[0, "stock"], data.loc[len(data) - 1, "escapement"] = "AB", 0
    return data.drop(len(years))


@pytest.fixture(scope="module")
def model():
    return Projection(
        build_river(select_observations(branching(), BRANCHING), BRANCHING, Result()),
        CandidateEffects(True, True, True),
        BRANCHING,
    )


def anywhere(model, seed):
    return np.random.default_rng(seed).uniform(
        np.maximum(model.lower, -0.5), np.minimum(model.upper, 1)
    )[None]


@given(st.integers(0, 10**6))
def test_straying_conserves_fish(model, seed):
    paths = model.project(anywhere(model, seed))
    np.testing.assert_allclose(paths.spawners.sum(axis=2), paths.survivors.sum(axis=2), atol=1e-8)
    assert (paths.moves >= 0).all()


def test_the_projection_against_a_plain_twin_and_finite_differences(model):
    x, river = anywhere(model, 1), model.river
    part = {name: x[0, at] for name, at in model.at.items()}
    s, decay, g = part["straying"][0], 0.05 * part["decay"][0], np.exp([0, *part["ln_attraction"]])
    spawners = {
        year - 3: np.exp(part["initial"][3 * (year % 3 - 1) :][:3]) for year in river.years[:2]
    }
    for t, year in enumerate(river.years):
        spawners[year] = np.zeros(3)
        for i, n in enumerate(spawners[year - 3]):
            fish = (
                np.exp(part["ln_alpha"][i])
                * n
                * np.exp(-n * part["crowding"][i] / river.largest[i])
            )
            fish *= np.exp(model.year_basis[t] @ part["year"]) * river.survival[t]
            fish *= np.exp(
                (-1 if i == 2 else 1) * part["flow"][0] * river.flow[t] / river.flow.std()
            )
            pull = g * np.exp(-decay * river.distances[i])
            spawners[year] += fish * s * pull / pull.sum()
            spawners[year][i] += fish * (1 - s)
    np.testing.assert_allclose(
        model.project(x).spawners[0], [spawners[year] for year in river.years]
    )
    steps = 1e-6 * np.eye(x.shape[1])
    slopes = (model.log_counts(x + steps)[0] - model.log_counts(x - steps)[0]).T / 2e-6
    np.testing.assert_allclose(model.log_counts(x, with_slopes=True)[1][0], slopes, atol=1e-6)


def test_an_awkward_river_is_fitted_and_explained():
    result = fit(branching(), None, BRANCHING)
    for words in (
        "C has a count of zero in 2017",
        "harvest rate is unknown in 2008",
        "AIC prefers",
    ):
        assert words in "\n".join(result.warnings)
    heights = result["candidates"].set_index("candidate")["log_likelihood"]
    assert (
        heights["dispersal, flow"] >= max(heights["flow"], heights["dispersal"]) >= heights["none"]
    )


def test_the_listed_stocks_harvest_rates_come_first():
    listed = branching().query("stock == 'A' or year != 2001").assign(harvest_rate=0.2)
    listed.loc[listed["year"] == 2005, "harvest_rate"] = np.nan
    others = pd.DataFrame({"stock": list("WXYZ")}).merge(
        listed[["year"]].drop_duplicates(), how="cross"
    )
    result = Result()
    river = build_river(
        select_observations(pd.concat([listed, others.assign(harvest_rate=0.7)]), BRANCHING),
        BRANCHING,
        result,
    )
    survival = dict(zip(river.years, river.survival, strict=True))
    assert [survival[year] for year in (2002, 2005, 2009)] == pytest.approx([0.8, 0.3, 0.8])
    assert any("in 2005, so that of W, X, Y, Z was used" in text for text in result.warnings)


def test_no_population_sustains_itself_before_it_was_first_seen():
    random, years = np.random.default_rng(1), np.arange(1981, 2021, 2)
    fish = [50.0]
    for _ in years[5:]:
        fish.append(3 * fish[-1] * np.exp(-fish[-1] / 5000))
    counts = np.append(np.zeros(4), fish * random.lognormal(0, 0.1, len(fish)))
    data = pd.DataFrame({"stock": "New", "year": years, "escapement": counts})
    options = Options(river_km={"New": 10}, barrier_km=5, starts=4, bootstraps=20)
    result = fit(data, None, options)
    verdicts = result["verdicts"].query("subject != 'finding'")
    assert verdicts[["verdict", "year"]].to_numpy().tolist() == [["self-sustaining", 1989]] * 2
    assert any("New had no fish until 1989" in text for text in result.warnings)
    # The same counts, if nine in ten were hatchery fish: 3 per spawner become 0.3.
    stocked = fit(data.assign(hatchery_fraction=0.9), None, options)
    assert "self-sustaining" not in set(stocked["verdicts"]["verdict"])
