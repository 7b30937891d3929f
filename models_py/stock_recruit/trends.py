"""The measures of Canada's Wild Salmon Policy that need only counts of spawners."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models_py.result import Rows
from models_py.stock_recruit.counts import Counts
from models_py.wording import format_percent, join_with_and

MIN_GENERATIONS = 3
MIN_COUNTS = 6


@dataclass(frozen=True)
class Measure:
    name: str
    value: float | None
    red_below: float
    amber_below: float
    clause: str
    """What the last generation was, as "62% of the long-term mean"; or why that is unknown."""

    @property
    def colour(self) -> str:
        if self.value is None:
            return "unknown"
        if self.value < self.red_below:
            return "red"
        return "amber" if self.value < self.amber_below else "green"


def measures(counts: Counts) -> list[Measure]:
    """Empty where too little of the last generation was counted."""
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
        Measure("long_term_ratio", ratio, 0.5, 0.75, ratio_text),
        Measure("three_generation_change", change, -0.25, -0.15, change_text),
        Measure(
            "absolute_abundance",
            recent,
            1_000,
            10_000,
            f"{'at a geometric mean of ' * (counts.generation > 1)}{recent:,.0f}",
        ),
    ]


def _long_term_ratio(counts: Counts) -> float | None:
    """The last generation's geometric mean, over that of all the counts."""
    if len(counts.years) < max(MIN_GENERATIONS * counts.generation, MIN_COUNTS):
        return None
    return float((counts.recent or 0) / np.exp(counts.logs.mean()))


def _three_generation_change(counts: Counts) -> float | None:
    """From a line through the last three generations of log counts, each averaged over a generation.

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


def report_trends(rows: Rows, counts: Counts, *, with_estimates: bool = True) -> str:
    """Add a verdict for each measure. Returns them as one sentence, for the headline."""
    found = measures(counts)
    whose = f"Spawners of the {counts.line} line" if counts.line else "Spawners"
    for one in found:
        detail = f"{whose}: {one.clause}."
        if one.value is not None:
            detail = f"{whose} in the last generation are {one.clause} ({one.colour})."
            if with_estimates:
                rows.estimate(one.name, one.value)
        rows.verdict(one.name, one.colour, detail, year=counts.last_year)
    known = [f"{one.clause} ({one.colour})" for one in found if one.value is not None]
    if not known:
        return ""
    period = f"the generation to {counts.last_year}" if counts.generation > 1 else counts.last_year
    return f"{whose} in {period} are {join_with_and(known[-1:] + known[:-1])}."
