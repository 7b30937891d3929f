"""The view of state-space fits: the run with its gaps filled, the curve, and the yield profiles."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import (
    Axis,
    AxisKind,
    Plot,
    arrange_small_multiples,
    plot_fitted_series,
    plot_forest,
)
from reports.results import Results, add_display_names, tabulate_estimates
from reports.views.stock_recruit import (
    CURVE_COLOURS,
    build_reference_point_blocks,
    build_verdict_blocks,
    plot_yield_profiles,
)

_SERIES = {
    "spawners": ("Spawners", Axis("Fish", AxisKind.AMOUNT)),
    "run": ("The run of natural fish", Axis("Fish", AxisKind.AMOUNT)),
    "harvest_rate": ("Harvest rate", Axis("Share of the run", AxisKind.SHARE)),
}
_YEAR_EFFECTS = {
    "year_effect": "The year effect that the stocks share",
    "year_effect_fresh": "The shared year effect in fresh water",
    "year_effect_sea": "The shared year effect at sea",
}
NEARLY_ALL = 0.9


def for_stock(results: Results) -> Iterator[Block]:
    """Yield one stock's verdicts, its yearly fish, its curve and yield profiles, and its estimates.

    Each line of pink salmon has its own charts.
    """
    yield from build_verdict_blocks(results)
    series = results.read("series")
    lines = list(series.groupby(series["brood_line"].fillna(""), sort=False))
    for line, rows in lines:
        if len(lines) > 1:
            yield Text(f"The {line} line", TextStyle.HEADING)
        yield Row([*_plot_years(rows), _plot_recruits(rows)], n_columns=2)
        yield Text(
            "Dots are counts. Lines and bands are the model's medians and 95% intervals.",
            TextStyle.CAPTION,
        )
        curves = results.read("curves", brood_line=line or None)
        if len(curves):
            terms = results.read("estimates", brood_line=line or None).set_index("term")
            yield Row(
                [_plot_curve(rows, curves, terms), *plot_yield_profiles(curves, terms, results)]
            )
    estimates = tabulate_estimates(results.read("estimates"), "brood_line")
    yield TableBlock("Estimates", estimates, is_folded=True)
    shown = ["brood_line", "quantity", "year", "observed", "estimate", "lower", "upper"]
    yield TableBlock(
        "Every year's estimates", series[shown].dropna(axis="columns", how="all"), is_folded=True
    )
    if len(mixing := results.read("diagnostics").dropna(subset="term")):
        table = mixing.pivot(index=["candidate", "term"], columns="statistic", values="value")
        yield TableBlock("How well the chains mixed", table.reset_index(), is_folded=True)


def _plot_years(series: pd.DataFrame) -> Iterator[Chart]:
    """Yield charts of the spawners, the run and any harvest rate."""
    for quantity, (title, axis) in _SERIES.items():
        if (rows := series[series["quantity"] == quantity])["upper"].any():
            yield plot_fitted_series(title, rows, x_title="Return year", y=axis, height=240)


def _read_broods(series: pd.DataFrame) -> pd.DataFrame:
    """Return each brood's recruits and spawners with their intervals, and how far it has returned."""
    by_quantity = {name: rows.set_index("year") for name, rows in series.groupby("quantity")}
    spawners, returned = by_quantity["spawners"], by_quantity["share_returned"]["estimate"]
    broods = by_quantity["recruits"].assign(
        spawners=spawners["estimate"],
        left=spawners["lower"],
        right=spawners["upper"],
        state="returned",
    )
    broods.loc[returned < NEARLY_ALL, "state"] = "partly at sea"
    broods.loc[returned == 0, "state"] = "from the curve alone"
    return broods.reset_index()


def _plot_recruits(series: pd.DataFrame) -> Chart:
    broods, plot = (
        _read_broods(series),
        Plot(Axis("Brood year", AxisKind.YEAR), Axis("Fish", AxisKind.AMOUNT)),
    )
    layers = (
        plot.error_bars(broods, "year", colour="state"),
        plot.points(broods, "year", "estimate", colour="state"),
    )
    return plot.build_chart("Recruits", *layers, height=240)


def _plot_curve(series: pd.DataFrame, curves: pd.DataFrame, terms: pd.DataFrame) -> Chart:
    """Return a chart of the curve, and of the broods that have returns with their intervals both ways."""
    broods, curve = _read_broods(series), curves[curves["quantity"] == "recruits"]
    broods = broods[broods["state"] != "from the curve alone"]
    plot = Plot(Axis("Spawners", AxisKind.AMOUNT), Axis("Recruits", AxisKind.AMOUNT))
    widest, s_msy = curve["x"].max(), terms["estimate"].get("s_msy", 0)
    return plot.build_chart(
        "Median recruits, with 95% intervals of the curve and of each brood",
        plot.band(curve, "x", label="curve"),
        plot.line(curve, "x", label="curve"),
        *plot.crosses(
            broods.assign(right=broods["right"].clip(upper=widest)), "spawners", "estimate"
        ),
        plot.points(broods, "spawners", "estimate", hover="year"),
        plot.line(curve, "x", "x", label="replacement"),
        plot.reference_line(x=s_msy if 0 < s_msy <= widest else None, label="Smsy"),
        y_max=1.3 * broods["estimate"].max(),
        height=340,
        colours=CURVE_COLOURS,
    )


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield every stock's reference points, and for a pooled fit what the stocks share."""
    if len(shared := results.read("estimates", stock=None)):
        yield from _build_pool_blocks(results, shared)
    productivity = results.read("estimates", term="ln_alpha", selected=True, converged=True)
    yield from build_reference_point_blocks(results, productivity[["stock", "species"]])


def _build_pool_blocks(results: Results, shared: pd.DataFrame) -> Iterator[Block]:
    """Yield the year effects, each stock's productivity and spawners, and the shared estimates."""
    effects = results.read("series", quantity=list(_YEAR_EFFECTS))
    yield Row(
        [
            plot_fitted_series(
                f"{_YEAR_EFFECTS[str(quantity)]}, with 95% intervals",
                rows,
                x_title="Brood year",
                y=Axis("Log survival"),
            )
            for quantity, rows in effects.groupby("quantity")
        ]
    )
    productivity = add_display_names(results.read("estimates", term="ln_alpha", selected=True))
    yield plot_forest(
        "Productivity, with 95% intervals",
        productivity,
        name_column="name",
        x=Axis("Log productivity"),
    )
    yield Text("Spawners", TextStyle.HEADING)
    yield from arrange_small_multiples(
        [
            plot_fitted_series(
                str(stock),
                rows.sort_values("year"),
                x_title="",
                y=_SERIES["spawners"][1],
                height=160,
            )
            for stock, rows in results.read("series", quantity="spawners").groupby("stock")
        ]
    )
    yield TableBlock("What the stocks share", tabulate_estimates(shared), is_folded=True)
