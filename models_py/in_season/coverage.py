"""Finds the seasons that were not counted completely."""

import numpy as np

from models_py.interface import Array

MAX_MISSED_SHARE = 0.10
EDGE_DAYS, QUIET_SHARE = 3, 0.01


def explain_incomplete(daily: Array, is_counted: Array, others: Array) -> str | None:
    """Return why a season's count is incomplete, or None if it missed little of the run.

    The reason is "gaps", "started late" or "ended early". It is judged by the share of the other
    seasons' fish that passed on the days that this one missed. `daily` has this season's counts,
    and `others` theirs, as season by day. With no other season, it returns None.
    """
    if not len(others):
        return None
    shares, days = others / others.sum(axis=1, keepdims=True), np.arange(len(daily))
    first, last = np.flatnonzero(is_counted)[[0, -1]]
    missed = {"gaps": ~is_counted & (days > first) & (days < last)}
    for why, outside, edge in (
        ("started late", days < first, days < first + EDGE_DAYS),
        ("ended early", days > last, days > last - EDGE_DAYS),
    ):
        # A record that opens or closes with hardly a fish is that of a late or early run. Leaving
        # it out would make timing look steadier than it is.
        if daily[edge].sum() > QUIET_SHARE * daily.sum() or np.median(shares @ outside) > 0.5:
            missed[why] = outside
    if np.median(shares @ np.any(list(missed.values()), axis=0)) <= MAX_MISSED_SHARE:
        return None
    return max(missed, key=lambda why: np.median(shares @ missed[why]))
