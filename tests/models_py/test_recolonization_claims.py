"""The verdicts and the headline claim only what the counts support."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from benchmarks.claims_recolonization import judge
from broodline import demo
from broodline.demo import dam
from broodline.demo import fraser as printed_fraser
from models_py.interface import Skipped
from models_py.recolonization import Options, fit
from models_py.recolonization.projection import CandidateEffects, Projection
from models_py.recolonization.replacement import Rate, combine_replacement
from models_py.recolonization.river import build_river, select_observations
from models_py.recolonization.search import CandidateJob, fit_candidate
from models_py.recolonization.verdicts import Evidence, decide_verdict
from models_py.recolonization.zeros import final_zeros, known_counts
from models_py.result import Result
from tests.models_py.test_recolonization import fraser
from tests.simulations.recolonization import MAINSTEM, SCENARIOS, SOURCE, Scenario, simulate
from tests.support import estimate

QUICK = {"starts": 4, "bootstraps": 30}
ALONE = Options(river_km={"A": 10}, barrier_km=5, **QUICK)


def demo_settings(analysis):
    settings = tomllib.loads(demo.fill_in_settings(2025))
    return {k: v for k, v in settings["analyses"][analysis].items() if k not in ("model", "stocks")}


def demo_fraser():
    (data,) = printed_fraser.build_input_tables(None).values()
    return data, demo_settings("fraser_constant_harvest")


def verdicts_of(result, when="after"):
    return result["verdicts"].query(f"subject == '{when}_harvest'").set_index("stock")


def headline(result):
    return result["verdicts"].query("subject == 'finding'")["detail"].item()


def format_count(fish, stock="A"):
    return pd.DataFrame(
        {"stock": stock, "year": 1961 + 2 * np.arange(len(fish)), "escapement": fish}
    )


@pytest.mark.slow
def test_sinks_are_not_called_self_sustaining_and_sources_are():
    """A short run of the benchmark, whose figures are in docs/findings.md."""
    names = ["starting empty", "sink at its stray-fed level", "barrier opens late"]
    judged = pd.concat([judge(SCENARIOS[name], seed, **QUICK) for seed, name in enumerate(names)])
    assert "self-sustaining" not in set(judged.query("truth < 1")["verdict"])
    assert set(judged.query("stock == 'Source'")["verdict"]) == {"self-sustaining"}
    assert judged["is_held"].mean() >= 0.9


@pytest.mark.slow
def test_the_demos_dam_agrees_with_what_was_planted_or_cannot_tell():
    assert min(dam.COUNT_ERROR, dam.PROCESS_ERROR) >= 0.2
    counts, flows = dam.build_input_tables(
        np.random.default_rng([demo.SEED, demo._SIMULATORS.index(dam)])
    ).values()
    data = counts.merge(flows.set_axis(["year", "flow"], axis="columns"))
    result = fit(data, None, Options(**demo_settings("simulated_dam_removal"), bootstraps=50))
    for when in ("before", "after"):
        *sources, sink = verdicts_of(result, when)["verdict"][list(dam.POPULATIONS)]
        assert sources == ["self-sustaining"] * 2
        assert sink in ("sink", "undetermined")
    flow = estimate(result, "flow_effect", selected=True)
    assert 0 < flow["lower"] <= dam.FLOW_EFFECT <= flow["upper"]
    assert not any(word in headline(result) for word in ("year", "dispersal"))
    assert "falls with simulated_tansy_flow" in headline(result)


@pytest.mark.slow
def test_the_thompson_sustains_itself_and_the_uppermost_fraser_is_not_said_to():
    data, settings = demo_fraser()
    settings["river_km"]["Uppermost Fraser"] = 500
    result = fit(data, None, Options(**settings, **QUICK))
    for when in ("before", "after"):
        verdicts = verdicts_of(result, when)
        assert verdicts["verdict"]["Thompson"] == "self-sustaining"
        assert verdicts["verdict"]["Uppermost Fraser"] == "undetermined"
        assert "no fish were counted in 1969, 1973" in verdicts["detail"]["Uppermost Fraser"]


def test_the_thompson_sustains_itself_with_yearly_harvest_and_flow(shared):
    data, settings = fraser(shared)
    result = fit(data, None, Options(**settings, **QUICK))
    assert verdicts_of(result)["verdict"]["Thompson"] == "self-sustaining"


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_demos_fraser_reaches_one_peak(seed):
    data, settings = demo_fraser()
    options = Options(**settings, seed=seed)
    model = Projection(
        build_river(select_observations(data, options), options, Result()),
        CandidateEffects(False, False, False),
        options,
    )
    assert fit_candidate(CandidateJob(model, nested=[])).log_likelihood >= -74.22


ORDINARY = Evidence(
    homegrown_since=1971,
    is_fed_by_strays=True,
    contradicting_zeros=[],
    is_alone=False,
    has_dispersal_candidate=True,
)
HIGH, LOW, WIDE = Rate(2, 1.5, 3), Rate(0.5, 0.3, 0.8), Rate(1.2, 0.4, 4)
SIGNIFICANCE_LEVEL = Rate(0.98, 0.97, 2, has_dispersal=False)


@pytest.mark.parametrize(
    ("selected", "dispersal", "state_space", "chance", "verdict", "figures"),
    [
        (HIGH, Rate(2, 1.2, 2.5), Rate(2, 1.02, 5), 0.98, "self-sustaining", (1.02, 2, 5)),
        (HIGH, WIDE, HIGH, 0.98, "undetermined", (0.4, 2, 4)),
        (HIGH, HIGH, WIDE, 0.6, "undetermined", (0.35, 2, 4)),
        (HIGH, LOW, LOW, 0, "undetermined", (0.25, 2, 3)),
        (LOW, LOW, WIDE, 0.6, "undetermined", (0.3, 0.5, 4)),
        (LOW, LOW, LOW, 0, "sink", (0.25, 0.5, 0.8)),
        # A level line, which a candidate can draw through any steady population.
        (SIGNIFICANCE_LEVEL, HIGH, Rate(2.2, 1.03, 4), 0.98, "self-sustaining", (1.03, 2.2, 4)),
        (SIGNIFICANCE_LEVEL, HIGH, Rate(2.2, 0.99, 4), 0.97, "undetermined", (0.94, 0.98, 4)),
        # Strays may explain it, unless the state-space model is sure.
        (HIGH, Rate(1.3, 0.97, 2), HIGH, 0.999, "self-sustaining", (1.5, 2, 3)),
        (HIGH, Rate(1.3, 0.97, 2), Rate(2, 1.03, 3), 0.98, "undetermined", (0.97, 2, 3)),
        # The candidate with dispersal rules replacement out.
        (HIGH, Rate(0.95, 0.92, 0.98), HIGH, 0.999, "undetermined", (0.92, 2, 3)),
    ],
)
def test_how_the_models_are_combined(selected, dispersal, state_space, chance, verdict, figures):
    rate = combine_replacement(
        {"none": selected, "dispersal": dispersal},
        state_space,
        far_lower=state_space.lower - 0.05,
        chance_of_replacement=chance,
    )
    assert decide_verdict(rate, ORDINARY).verdict == verdict
    assert (rate.lower, rate.estimate, rate.upper) == pytest.approx(figures)


def test_the_best_candidate_with_dispersal_is_consulted_however_poorly_it_ranks():
    river = simulate(SCENARIOS["one mainstem, one sink"], seed=1)
    result = fit(river.data, None, Options(**river.settings, **QUICK))
    ranked = result["candidates"].set_index("candidate")
    assert ranked["delta"]["dispersal"] > 2
    stays = 1 - estimate(result, "straying", candidate="dispersal")["lower"]
    alpha = estimate(result, "alpha", candidate="dispersal", stock="Sink")
    rate = estimate(result, "replacement_before_harvest", stock="Sink")
    assert rate["lower"] <= alpha["lower"] and rate["upper"] >= 0.9 * stays * alpha["upper"]
    assert verdicts_of(result)["verdict"]["Sink"] == "undetermined"


def test_candidates_close_to_the_best_are_consulted():
    """One population's year effects are too many to fit, and a noise flow costs less than 2 of AIC."""
    data = format_count(THRIVING).assign(flow=[3, 1, 4, 1, 5, 9, 2, 6, 5, 3])
    result = fit(data, None, ALONE.model_copy(update={"flow_series": "flow"}))
    assert result["candidates"].query("selected")["candidate"].item() == "none"
    assert pd.notna(estimate(result, "alpha", candidate="flow")["lower"])


def test_a_sink_without_strays_is_running_down():
    result = fit(format_count([9_000, 4_200, 2_400, 1_000, 560, 270, 150, 60, 35, 17]), None, ALONE)
    assert "is a sink, and is running down" in verdicts_of(result)["detail"]["A"]


def test_nothing_is_self_sustaining_where_dispersal_cannot_be_fitted():
    growing = [100, 390, 1_500, 5_200, 14_000]
    data = pd.concat([format_count(growing), format_count([*growing[1:], 24_000], "B")])
    result = fit(data, None, Options(river_km={"A": 1, "B": 9}, barrier_km=5, **QUICK))
    assert set(verdicts_of(result)["verdict"]) == {"undetermined"}
    assert "too few counts to fit a candidate with dispersal" in verdicts_of(result)["detail"]["B"]


THRIVING = [50, 160, 430, 1_100, 2_900, 4_400, 5_800, 5_100, 5_600, 5_300]


def test_a_single_population_says_that_strays_cannot_be_modelled():
    result = fit(format_count(THRIVING), None, ALONE)
    assert verdicts_of(result)["verdict"]["A"] == "self-sustaining"
    for text in (headline(result), verdicts_of(result)["detail"]["A"], " ".join(result.warnings)):
        assert "strays from outside cannot be modelled" in text


def test_without_bootstraps_the_headline_says_that_there_is_no_verdict():
    result = fit(format_count(THRIVING), None, ALONE.model_copy(update={"bootstraps": 0}))
    assert headline(result).startswith("No verdict could be given")
    assert len(result["verdicts"]) == 1


@pytest.mark.parametrize("fish", [THRIVING, [40, 12]], ids=["fitted", "too few to fit"])
def test_a_population_whose_last_generations_were_zero_has_died_out(fish):
    options = ALONE.model_copy(update={"historical": {"A": 1000}})
    result = fit(format_count(fish + [0] * 8), None, options)
    for when in ("before", "after"):
        row = verdicts_of(result, when).loc["A"]
        assert (row["verdict"], row["year"]) == ("died out", 1961 + 2 * len(fish))
    assert headline(result).startswith("A has died out.")
    if fish is THRIVING:
        assert estimate(result, "recent_spawners")["estimate"] == 0


def test_populations_left_out_of_a_fit_get_verdicts():
    river = simulate(Scenario({"Mainstem": MAINSTEM, "Source": SOURCE}, generations=7), seed=1)
    others = {"Lost": [9, 4, 2, 0, 0, 0, 0], "Empty": [0] * 7, "New": [0, 0, 0, 0, 0, 3, 8]}
    data = pd.concat([river.data, *(format_count(fish, name) for name, fish in others.items())])
    river.settings["river_km"] |= dict.fromkeys(others, 70)
    result = fit(data, None, Options(**river.settings, **QUICK))
    verdicts = verdicts_of(result)["verdict"][list(others)].tolist()
    assert verdicts == ["died out", "died out", "undetermined"]
    assert "Lost has died out. Empty has died out or never established." in headline(result)


def test_too_few_counts_and_no_extinction_are_skipped():
    with pytest.raises(Skipped, match="needs 4"):
        fit(format_count([5, 9, 0]), None, ALONE)


@pytest.mark.parametrize("fish", [[*THRIVING, 0, 0], [*THRIVING[:7], 0, *THRIVING[7:]]])
def test_zeros_that_contradict_the_fit_bar_self_sustaining(fish):
    result = fit(format_count(fish), None, ALONE)
    for when in ("before", "after"):
        assert verdicts_of(result, when)["verdict"]["A"] == "undetermined"
        assert estimate(result, f"replacement_{when}_harvest")["lower"] == 0


def test_a_zero_among_a_handful_of_fish_contradicts_nothing():
    result = fit(format_count([1, 0, 7, 20, *THRIVING]), None, ALONE)
    assert verdicts_of(result)["verdict"]["A"] == "self-sustaining"


def test_zeros_in_a_line_that_never_had_fish_are_no_extinction():
    years = np.arange(2001, 2013)
    odd_only = pd.Series(np.where((years % 2 == 1) & (years < 2006), 500, 0), years)
    assert final_zeros(odd_only, generation=2) == [2007, 2009, 2011]
    assert final_zeros(odd_only.loc[:2010], generation=2) == []


def test_a_total_of_zero_is_a_zero_for_its_members():
    observed = pd.DataFrame({"A": [7, np.nan, np.nan], "AB": [9, 5, 0]}, index=[2001, 2003, 2005])
    assert known_counts(observed, "A", {"AB": ["A", "B"]}).to_dict() == {2001: 7, 2005: 0}
