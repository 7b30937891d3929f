"""Charts that several models' views draw."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Text, TextStyle
from reports.charts.axes import Axis, AxisKind
from reports.charts.plot import Plot
from reports.charts.style import PALETTE

MAX_SMALL_MULTIPLES = 24
"""How many small charts a browser draws without slowing down."""


def plot_forest(
    title: str,
    rows: pd.DataFrame,
    *,
    name_column: str,
    x: Axis,
    colour: str | None = None,
    reference: float | None = 0,
) -> Chart:
    """Return a forest plot: each row's estimate and interval, drawn horizontally beside its name.

    A dashed vertical line marks `reference`, unless that is None.
    """
    plot = Plot(x, Axis("", AxisKind.NAME))
    style = {"color": PALETTE[0], "opacity": 1, "size": 60}
    dots = plot.points(rows, "estimate", name_column, colour=colour, style=style)
    layers = [dots, plot.error_bars(rows, name_column, colour=colour)]
    if reference is not None:
        layers.append(plot.reference_line(x=reference))
    return plot.build_chart(title, *layers)


def arrange_small_multiples(charts: list[Chart]) -> Iterator[Block]:
    """Yield the first MAX_SMALL_MULTIPLES charts in three columns, and a caption if any are left out."""
    yield Row(charts[:MAX_SMALL_MULTIPLES], n_columns=3)
    if charts[MAX_SMALL_MULTIPLES:]:
        yield Text(
            f"These are the first {MAX_SMALL_MULTIPLES} of {len(charts)} stocks.", TextStyle.CAPTION
        )


def plot_fitted_series(
    title: str,
    rows: pd.DataFrame,
    *,
    x_title: str,
    y: Axis,
    height: int = 300,
    colour: str | None = None,
) -> Chart:
    """Return a chart of rows of `results.series` by year: estimate, interval and observed values."""
    plot = Plot(Axis(x_title, AxisKind.YEAR), y)
    layers = (
        plot.band(rows, "year", colour=colour),
        plot.line(rows, "year", colour=colour),
        plot.points(rows, "year", "observed", colour=colour),
    )
    return plot.build_chart(title, *layers, height=height)


def plot_fitted_curve(
    title: str,
    rows: pd.DataFrame,
    *,
    x: Axis,
    y: Axis,
    colour: str | None = None,
    height: int = 300,
) -> Chart:
    """Return a chart of rows of `results.curves`: the curve, its interval and the observed values."""
    plot, curve = Plot(x, y), rows[rows["estimate"].notna()]
    observed = plot.points(rows, "x", "observed", colour=colour, hover="year")
    layers = plot.band(curve, "x", colour=colour), plot.line(curve, "x", colour=colour), observed
    return plot.build_chart(title, *layers, height=height)
