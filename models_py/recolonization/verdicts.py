"""Judges whether each population sustains itself.

It does so if, when it is small, its fish that spawn at home are enough to replace it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from models_py.interface import Array
from models_py.recolonization.replacement import Consulted, Replacement, estimate_replacement
from models_py.recolonization.report import arrivals
from models_py.recolonization.river import RiverObservations
from models_py.recolonization.zeros import contradicting_zeros, final_zeros, known_counts
from models_py.result import Rows
from models_py.wording import format_years, join_with_and

SINGLE_POPULATION = (
    "With a single population, strays from outside cannot be modelled, and would look like its own "
    "fish."
)
FED_BY_STRAYS = 0.1
"""A sink is said to be kept up by strays if they are over this share of its last spawners."""


class Fate(StrEnum):
    """The verdict on one population."""

    SELF_SUSTAINING = "self-sustaining"
    SINK = "sink"
    DIED_OUT = "died out"
    UNDETERMINED = "undetermined"


class Timing(StrEnum):
    """Whether replacement is measured before or after harvest."""

    BEFORE = "before"
    AFTER = "after"


@dataclass(frozen=True)
class Verdict:
    """A population's verdict, with the clause that explains it and any year that it dates from."""

    verdict: Fate
    detail: str
    year: int | None = None


@dataclass(frozen=True)
class Evidence:
    """What a fitted population's verdict needs besides its replacement."""

    homegrown_since: int | None
    """The year from which every consulted candidate has most of its spawners born there."""
    is_fed_by_strays: bool
    contradicting_zeros: list[int]
    is_alone: bool
    has_dispersal_candidate: bool


def find_died_out(observations: RiverObservations, generation: int) -> dict[str, Verdict]:
    """Return a verdict for each listed population whose last generations had no fish.

    It needs no fit.
    """
    found = {}
    for stock in observations.populations:
        counts = known_counts(observations.observed, stock, observations.totals)
        if years := final_zeros(counts, generation):
            outcome = "has died out" if counts.any() else "has died out, or never established"
            detail = f"{outcome}: all {len(years)} counts from {years[0]} to {years[-1]} were zero."
            found[stock] = Verdict(Fate.DIED_OUT, detail, years[0] if counts.any() else None)
    return found


def judge_unfitted(observations: RiverObservations, fitted: Sequence[str]) -> dict[str, Verdict]:
    """Return an `undetermined` verdict for each listed population that has counts but was not fitted."""
    why = "there are too few counts above zero to fit it"
    return {
        stock: Verdict(Fate.UNDETERMINED, f"may or may not replace itself: {why}.")
        for stock in observations.populations
        if stock in observations.observed and stock not in fitted
    }


def judge_fitted(
    rows: Rows,
    consulted: Sequence[Consulted],
    posterior: Array | None,
    observations: RiverObservations,
) -> dict[Timing, dict[str, Verdict]]:
    """Add each fitted population's replacement, and return its verdicts before and after harvest.

    The verdicts are by timing and then by stock. `posterior` has the state-space model's draws of
    replacement before harvest. If it is None, there are no intervals and no verdicts.
    """
    river = consulted[0].optimum.projection.river
    factors = {Timing.BEFORE: 1 / river.mean_survival, Timing.AFTER: 1.0}
    verdicts: dict[Timing, dict[str, Verdict]] = {when: {} for when in factors}
    rates = estimate_replacement(consulted, posterior)
    for stock, after, evidence in zip(river.names, rates, _gather_evidence(consulted), strict=True):
        shares = observations.natural_shares(stock)
        if shares.min() < 1:
            rows.result.warn(
                f"{1 - shares.mean():.0%} of the spawners of {stock} were hatchery fish. Its replacement "
                "leaves them out, but the model's other estimates do not."
            )
        for when, factor in factors.items():
            rate, ends = after.of_natural_fish(shares).scaled(factor), {}
            if rate.intervals:
                # The fits leave the zeros out, so they set no lower end where zeros contradict them.
                lower = 0.0 if evidence.contradicting_zeros else rate.lower
                ends = {"lower": lower, "upper": rate.upper}
                verdicts[when][stock] = decide_verdict(rate, evidence)
            rows.about(stock=stock, species=river.species).estimate(
                f"replacement_{when}_harvest",
                rate.estimate,
                **ends,
                flag="contradicted by counts of zero" if evidence.contradicting_zeros else None,
            )
    return verdicts


def decide_verdict(rate: Replacement, evidence: Evidence) -> Verdict:
    """Return whether a population is self-sustaining, a sink or undetermined, with the reason.

    It is a sink if `rate`'s interval lies below 1. It is self-sustaining if that lies above 1, no
    zeros contradict the fit, and it is alone or a candidate with dispersal was fitted. Without
    dispersal, a sink can look like a population at its capacity. So `rate` spans all the models.
    """
    unknown, unit = "may or may not replace itself", "of its own fish return per spawner"
    ends = f"{rate.lower:.2f} to {rate.upper:.2f}"
    figures = f"{rate.estimate:.2f} {unit} ({ends})."
    caveat = f" {SINGLE_POPULATION}" if evidence.is_alone else ""
    if evidence.contradicting_zeros:
        zeros = f"no fish were counted in {format_years(evidence.contradicting_zeros)}"
        if rate.upper < 1:
            return Verdict(Fate.SINK, f"is a sink: under {rate.upper:.2f} {unit}, and {zeros}.")
        return Verdict(
            Fate.UNDETERMINED,
            f"{unknown}: {zeros}, which contradicts the fit. If nobody counted then, leave the "
            "count blank.",
        )
    if rate.upper < 1:
        outlook = "kept up by strays" if evidence.is_fed_by_strays else "and is running down"
        return Verdict(Fate.SINK, f"is a sink, {outlook}: {figures}{caveat}")
    if rate.lower <= 1:
        return Verdict(
            Fate.UNDETERMINED, f"{unknown}: {ends} {unit}.{_describe_disagreement(rate)}{caveat}"
        )
    if not (evidence.has_dispersal_candidate or evidence.is_alone):
        why = "there are too few counts to fit a candidate with dispersal, so strays may keep it up"
        return Verdict(Fate.UNDETERMINED, f"{unknown}: {why}.")
    since = f", and has since {evidence.homegrown_since}" if evidence.homegrown_since else ""
    return Verdict(
        Fate.SELF_SUSTAINING, f"sustains itself{since}: {figures}{caveat}", evidence.homegrown_since
    )


def _describe_disagreement(rate: Replacement) -> str:
    """Return a sentence, with a leading space, naming the models that disagree with the selected one.

    Returns "" if none does, or unless the selected candidate's interval lies wholly above or below
    1. A model whose interval includes 1 counts as disagreeing.
    """
    sides = {name: (lower > 1) - 1 * (upper < 1) for name, (lower, upper) in rate.intervals.items()}
    selected = next(iter(sides.values()))
    against = [name for name, side in sides.items() if side != selected]
    if not (selected and against):
        return ""
    return (
        f" The selected candidate puts this {'above' if selected > 0 else 'below'} 1, but "
        f"{join_with_and(against)} {'does' if len(against) == 1 else 'do'} not agree."
    )


def _gather_evidence(consulted: Sequence[Consulted]) -> list[Evidence]:
    """Return each fitted population's evidence on strays and zeros, from the consulted candidates."""
    model = consulted[0].optimum.projection
    river, at_home = model.river, np.eye(len(model.river.names))
    paths = [each.optimum.projection.project(each.optimum.x[None]) for each in consulted]
    homegrown = np.min([(arrivals(path, at_home) / path.spawners)[0] for path in paths], axis=0)
    spawners = np.max([path.spawners[0] for path in paths], axis=0)
    has_dispersal = any(each.optimum.projection.effects.dispersal for each in consulted)
    evidence = []
    for j, stock in enumerate(river.names):
        homegrown_years = river.years[np.logical_and.accumulate(homegrown[::-1, j] > 0.5)[::-1]]
        zeros = contradicting_zeros(river, stock, spawners[:, j], model.options.generation)
        evidence.append(
            Evidence(
                homegrown_since=max(int(homegrown_years[0]), river.first_seen(j))
                if len(homegrown_years)
                else None,
                is_fed_by_strays=homegrown[-1, j] < 1 - FED_BY_STRAYS,
                contradicting_zeros=zeros,
                is_alone=len(river.names) == 1,
                has_dispersal_candidate=has_dispersal,
            )
        )
    return evidence


def report_verdicts(rows: Rows, when: Timing, verdicts: dict[str, Verdict], species: str) -> None:
    """Add each stock's verdict, under the subject `before_harvest` or `after_harvest`."""
    for stock, each in verdicts.items():
        rows.about(stock=stock, species=species).verdict(
            f"{when}_harvest",
            each.verdict,
            f"{stock}, {when} harvest, {each.detail}",
            year=each.year,
        )
