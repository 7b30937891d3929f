"""The measures of Canada's Wild Salmon Policy that need only counts of spawners."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models_py.result import Rows
from models_py.stock_recruit.counts import SpawnerCounts
from models_py.stock_recruit.status import Colour
from models_py.wording import format_percent, join_with_and

MIN_GENERATIONS = 3
MIN_COUNTS = 6


@dataclass(frozen=True)
class TrendMeasure:
    """One measure of a stock's counts, with the thresholds that give its colour."""

    name: str
    value: float | None
    red_below: float
    amber_below: float
    clause: str
    """The value in words, such as "62% of the long-term mean", or why it is unknown."""

    @property
    def colour(self) -> Colour:
        """The zone that the value lies in."""
        if self.value is None:
            return Colour.UNKNOWN
        if self.value < self.red_below:
            return Colour.RED
        return Colour.AMBER if self.value < self.amber_below else Colour.GREEN


def compute_measures(counts: SpawnerCounts) -> list[TrendMeasure]:
    """Return the long-term ratio, the three-generation change and the absolute abundance.

    The list is empty if too little of the last generation was counted.
    """
    if (recent := counts.recent) is None:
        return []
    ratio, change = _long_term_ratio(counts), _three_generation_change(counts)
    ratio_text = "too few years were counted for a long-term mean"
    if ratio is not None:
        ratio_text = f"{format_percent(ratio)} of the long-term mean"
    change_text = "too few of the last three generations were counted for a trend"
    if change is not None:
        change_text = (
            f"{'down' if change < 0 else 'up'} {format_percent(abs(change))} over three generations"
        )
    return [
        TrendMeasure(
            name="long_term_ratio", value=ratio, red_below=0.5, amber_below=0.75, clause=ratio_text
        ),
        TrendMeasure(
            name="three_generation_change",
            value=change,
            red_below=-0.25,
            amber_below=-0.15,
            clause=change_text,
        ),
        TrendMeasure(
            name="absolute_abundance",
            value=recent,
            red_below=1_000,
            amber_below=10_000,
            clause=f"{'at a geometric mean of ' * (counts.generation > 1)}{recent:,.0f}",
        ),
    ]


def _long_term_ratio(counts: SpawnerCounts) -> float | None:
    """Return the last generation's geometric mean divided by that of all counts, or None if too few."""
    if len(counts.years) < max(MIN_GENERATIONS * counts.generation, MIN_COUNTS):
        return None
    return float((counts.recent or 0) / np.exp(counts.logs.mean()))


def _three_generation_change(counts: SpawnerCounts) -> float | None:
    """Return the proportional change in spawners over three generations, or None if too few counts.

    It comes from a line through the log counts, each averaged over a generation.

    The average removes a cycle, which would otherwise tilt the line by where in it the record ends.
    """
    generation, span = counts.generation, 3 * counts.generation
    logs = np.full((counts.last_year - counts.years[0]) // counts.step + 1, np.nan)
    logs[(counts.years - counts.years[0]) // counts.step] = counts.logs
    if len(logs) < generation:
        return None
    runs = sliding_window_view(logs, generation)[-span - 1 :]
    n_counted = np.isfinite(runs).sum(axis=1)
    window = np.nansum(runs, axis=1) / np.where(2 * n_counted > generation, n_counted, np.nan)
    known = np.flatnonzero(np.isfinite(window))
    if len(known) < max(span / 2, 3) or np.ptp(known) < 2 * generation:
        return None
    return float(np.expm1(np.polyfit(known, window[known], 1)[0] * span))


def report_trends(rows: Rows, counts: SpawnerCounts, *, with_estimates: bool = True) -> str:
    """Add a verdict for each measure, and return the known ones as one sentence for the headline.

    With `with_estimates`, their values are added as estimates too. If too little of the last
    generation was counted, it adds nothing and returns "".
    """
    found = compute_measures(counts)
    subject = f"Spawners of the {counts.line} line" if counts.line else "Spawners"
    for measure in found:
        detail = f"{subject}: {measure.clause}."
        if measure.value is not None:
            detail = f"{subject} in the last generation are {_describe(measure)}."
            if with_estimates:
                rows.estimate(measure.name, measure.value)
        rows.verdict(measure.name, measure.colour, detail, year=counts.last_year)
    known = [_describe(measure) for measure in found if measure.value is not None]
    if not known:
        return ""
    period = f"the generation to {counts.last_year}" if counts.generation > 1 else counts.last_year
    return f"{subject} in {period} are {join_with_and(known[-1:] + known[:-1])}."


def _describe(measure: TrendMeasure) -> str:
    """Return a measure's clause with its colour in brackets.

    An absolute abundance that is not green gets "for so few fish" after its colour.
    """
    is_few = measure.name == "absolute_abundance" and measure.colour != "green"
    return f"{measure.clause} ({measure.colour}{' for so few fish' * is_few})"
