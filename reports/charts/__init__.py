"""Builds charts with Altair. Users' text enters a chart only as data or as a plain title."""

from reports.charts.axes import Axis, AxisKind
from reports.charts.common import (
    arrange_small_multiples,
    plot_fitted_curve,
    plot_fitted_series,
    plot_forest,
)
from reports.charts.plot import Plot

__all__ = [
    "Axis",
    "AxisKind",
    "Plot",
    "arrange_small_multiples",
    "plot_fitted_curve",
    "plot_fitted_series",
    "plot_forest",
]
