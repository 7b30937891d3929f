"""Whether each population sustains itself: when small, do its own fish that spawn at home replace it?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.recolonization.replacement import Consulted, Replacement, estimate_replacement
from models_py.recolonization.report import arrivals
from models_py.recolonization.river import Observations
from models_py.recolonization.zeros import contradicting_zeros, final_zeros, known_counts
from models_py.result import Rows
from models_py.wording import format_years, join_with_and

SELF_SUSTAINING = "self-sustaining"
SINK = "sink"
DIED_OUT = "died out"
UNDETERMINED = "undetermined"
SINGLE_POPULATION = (
    "With a single population, strays from outside cannot be modelled, and would pass for its own "
    "fish."
)
FED_BY_STRAYS = 0.1
"""The share of a sink's last spawners that must be strays for it to be called kept up by them."""


@dataclass(frozen=True)
class Verdict:
    verdict: str
    detail: str
    year: int | None = None


@dataclass(frozen=True)
class Evidence:
    """What a fitted population's verdict needs besides its replacement."""

    own_since: int | None
    """The year from which every consulted candidate has most of its spawners born there."""
    is_fed_by_strays: bool
    contradicting_zeros: list[int]
    is_alone: bool
    has_dispersal_candidate: bool


def find_died_out(observations: Observations, generation: int) -> dict[str, Verdict]:
    """The listed populations whose last generations had no fish. This needs no fit."""
    found = {}
    for stock in observations.populations:
        counts = known_counts(observations.observed, stock, observations.totals)
        if years := final_zeros(counts, generation):
            fate = "has died out" if counts.any() else "has died out, or never established"
            detail = f"{fate}: all {len(years)} counts from {years[0]} to {years[-1]} were zero."
            found[stock] = Verdict(DIED_OUT, detail, years[0] if counts.any() else None)
    return found


def judge_unfitted(observations: Observations, fitted: Sequence[str]) -> dict[str, Verdict]:
    """The listed populations that have counts, but were left out of the fit."""
    why = "there are too few counts above zero to fit it"
    return {
        stock: Verdict(UNDETERMINED, f"may or may not replace itself: {why}.")
        for stock in observations.populations
        if stock in observations.observed and stock not in fitted
    }


def judge_fitted(
    rows: Rows, consulted: Sequence[Consulted], posterior: Array | None
) -> dict[str, dict[str, Verdict]]:
    """Store each population's replacement. Returns verdicts by "before" or "after", then by stock."""
    river = consulted[0].optimum.projection.river
    factors = {"before": 1 / river.mean_survival, "after": 1.0}
    verdicts: dict[str, dict[str, Verdict]] = {when: {} for when in factors}
    rates = estimate_replacement(consulted, posterior)
    for stock, after, evidence in zip(river.names, rates, _evidence(consulted), strict=True):
        for when, factor in factors.items():
            rate, ends = after.scaled(factor), {}
            if rate.intervals:
                # The fits leave the zeros out, so they set no lower end where zeros contradict them.
                lower = 0.0 if evidence.contradicting_zeros else rate.lower
                ends = {"lower": lower, "upper": rate.upper}
                verdicts[when][stock] = decide(rate, evidence)
            rows.about(stock=stock, species=river.species).estimate(
                f"replacement_{when}_harvest",
                rate.estimate,
                **ends,
                flag="contradicted by counts of zero" if evidence.contradicting_zeros else None,
            )
    return verdicts


def decide(rate: Replacement, evidence: Evidence) -> Verdict:
    """Without dispersal, a sink can pass for a population at its capacity. So `rate` spans all models."""
    unknown, unit = "may or may not replace itself", "of its own fish return per spawner"
    ends = f"{rate.lower:.2f} to {rate.upper:.2f}"
    figures = f"{rate.estimate:.2f} {unit} ({ends})."
    caveat = f" {SINGLE_POPULATION}" if evidence.is_alone else ""
    if evidence.contradicting_zeros:
        zeros = f"no fish were counted in {format_years(evidence.contradicting_zeros)}"
        if rate.upper < 1:
            return Verdict(SINK, f"is a sink: under {rate.upper:.2f} {unit}, and {zeros}.")
        return Verdict(
            UNDETERMINED,
            f"{unknown}: {zeros}, which contradicts the fit. If nobody counted then, leave the "
            "count blank.",
        )
    if rate.upper < 1:
        fate = "kept up by strays" if evidence.is_fed_by_strays else "and is running down"
        return Verdict(SINK, f"is a sink, {fate}: {figures}{caveat}")
    if rate.lower <= 1:
        return Verdict(UNDETERMINED, f"{unknown}: {ends} {unit}.{_dissent(rate)}{caveat}")
    if not (evidence.has_dispersal_candidate or evidence.is_alone):
        why = "there are too few counts to fit a candidate with dispersal, so strays may keep it up"
        return Verdict(UNDETERMINED, f"{unknown}: {why}.")
    since = f", and has since {evidence.own_since}" if evidence.own_since else ""
    return Verdict(
        SELF_SUSTAINING, f"sustains itself{since}: {figures}{caveat}", evidence.own_since
    )


def _dissent(rate: Replacement) -> str:
    """Names the models that keep the selected candidate's answer from standing."""
    sides = {name: (lower > 1) - 1 * (upper < 1) for name, (lower, upper) in rate.intervals.items()}
    selected = next(iter(sides.values()))
    against = [name for name, side in sides.items() if side != selected]
    if not (selected and against):
        return ""
    return (
        f" The selected candidate puts this {'above' if selected > 0 else 'below'} 1, but "
        f"{join_with_and(against)} {'does' if len(against) == 1 else 'do'} not agree."
    )


def _evidence(consulted: Sequence[Consulted]) -> list[Evidence]:
    model = consulted[0].optimum.projection
    river, at_home = model.river, np.eye(len(model.river.names))
    paths = [each.optimum.projection.project(each.optimum.x[None]) for each in consulted]
    homegrown = np.min([(arrivals(path, at_home) / path.spawners)[0] for path in paths], axis=0)
    spawners = np.max([path.spawners[0] for path in paths], axis=0)
    has_dispersal = any(each.optimum.projection.effects.dispersal for each in consulted)
    evidence = []
    for j, stock in enumerate(river.names):
        settled = river.years[np.logical_and.accumulate(homegrown[::-1, j] > 0.5)[::-1]]
        zeros = contradicting_zeros(river, stock, spawners[:, j], model.options.generation)
        evidence.append(
            Evidence(
                own_since=max(int(settled[0]), river.first_seen(j)) if len(settled) else None,
                is_fed_by_strays=homegrown[-1, j] < 1 - FED_BY_STRAYS,
                contradicting_zeros=zeros,
                is_alone=len(river.names) == 1,
                has_dispersal_candidate=has_dispersal,
            )
        )
    return evidence


def report_verdicts(rows: Rows, when: str, verdicts: dict[str, Verdict], species: str) -> None:
    for stock, each in verdicts.items():
        rows.about(stock=stock, species=species).verdict(
            f"{when}_harvest",
            each.verdict,
            f"{stock}, {when} harvest, {each.detail}",
            year=each.year,
        )
