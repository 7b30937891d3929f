"""The kinds of axis: their scales, their labels, and how their values appear in a tooltip."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any, Literal

import altair as alt
import numpy as np
import pandas as pd

_DAY_MS = 86_400_000


class AxisKind(StrEnum):
    """What an axis measures, which decides its scale and the format of its labels."""

    NUMBER = auto()
    AMOUNT = auto()
    """A number on a scale that starts at zero."""
    LOG = auto()
    SHARE = auto()
    """A fraction, labelled as a percentage on a scale that starts at zero."""
    YEAR = auto()
    NAME = auto()
    """A category, such as a stock."""
    DAY = auto()
    """A day of the year, labelled as a date."""


_LABELS: dict[AxisKind, dict[str, Any]] = {
    AxisKind.YEAR: {"format": "d", "tickMinStep": 1, "grid": False},
    AxisKind.SHARE: {"format": "~%"},
    AxisKind.NAME: {"labelLimit": 220, "labelOverlap": False, "labelFlush": False},
    AxisKind.DAY: {"format": "%b %-d"},
    AxisKind.LOG: {"format": ",~r", "tickCount": 5, "grid": False},
}
_SCALES: dict[AxisKind, dict[str, Any]] = {
    AxisKind.NUMBER: {"zero": False, "nice": False, "padding": 10},
    AxisKind.AMOUNT: {"zero": True},
    AxisKind.SHARE: {"zero": True},
    AxisKind.LOG: {"type": "log", "nice": False, "padding": 10},
    AxisKind.DAY: {"type": "utc", "padding": 10},
    AxisKind.NAME: {},
    AxisKind.YEAR: {"zero": False, "nice": False, "padding": 10},
}


@dataclass(frozen=True)
class Axis:
    """The title and the kind of one axis of a chart."""

    title: str
    kind: AxisKind = AxisKind.NUMBER

    @property
    def field_type(self) -> Literal["nominal", "temporal", "quantitative"]:
        if self.kind == AxisKind.NAME:
            return "nominal"
        return "temporal" if self.kind == AxisKind.DAY else "quantitative"

    def convert(self, values: pd.Series) -> np.ndarray:
        """Return the values to plot, with NaN for any that the axis cannot show. A day is one of 1970."""
        if self.kind == AxisKind.NAME:
            return values.to_numpy(object)
        numbers = values.to_numpy(float, na_value=np.nan)
        is_shown = np.isfinite(numbers) & ((numbers > 0) | (self.kind != AxisKind.LOG))
        numbers = np.where(is_shown, numbers, np.nan)
        return (numbers - 1) * _DAY_MS if self.kind == AxisKind.DAY else numbers

    def guide(self, **scale: Any) -> dict[str, Any]:
        """Return the `axis` and `scale` of an encoding. The keywords add to the scale's settings."""
        return {
            "axis": alt.Axis(**{"labelOverlap": True} | _LABELS.get(self.kind, {})),
            "scale": alt.Scale(**_SCALES[self.kind] | scale),
        }

    def tooltip(self, field: str, values: pd.Series, title: str | None = None) -> alt.Tooltip:
        """Return a tooltip's line for a field. Counts are shown whole, and estimates to three figures."""
        entry = alt.Tooltip(field=field, type=self.field_type, title=title or self.title or " ")
        if self.kind == AxisKind.NAME:
            return entry
        if self.kind == AxisKind.DAY:
            return entry.format("%b %-d").formatType("utc")
        formats = {AxisKind.YEAR: "d", AxisKind.SHARE: ".3~%"}
        is_counted = not (values.to_numpy(float, na_value=np.nan) % 1 > 0).any()
        return entry.format(formats.get(self.kind) or (",d" if is_counted else ",.3~r"))
