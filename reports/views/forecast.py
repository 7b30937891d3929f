"""The view of the forecasts of next year's run, and of how accurate past forecasts were."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.charts.style import GOAL, PALETTE
from reports.results import Results
from reports.views.forecast_scores import read_source_forecasts, show_record, show_sources

SCORES = ["log_error", "log_skill", "mape", "coverage_80", "n_years_scored"]
MIN_AGE_SHARE = 0.001
RECENT_YEARS = 20
SCORES_EXPLAINED = (
    "Log error is the mean size of ln(forecast / run) in replayed years. Log skill is above 0 where that "
    "is less than a simple smoother's."
)


def _pivot_terms(estimates: pd.DataFrame, index: list[str], terms: list[str]) -> pd.DataFrame:
    """Return the estimates with one row per value of `index`, and one column per term."""
    return (
        estimates.pivot(index=index, columns="term", values="estimate")
        .reindex(columns=terms)
        .reset_index()
    )


def plot_next_run(results: Results) -> Chart:
    """Return a chart of the latest runs, and of the forecast with its interval."""
    terms = results.read("estimates", selected=True).set_index("term")
    year, goal = terms["estimate"]["forecast_year"], terms["estimate"].get("goal_lower")
    runs = results.read("series", selected=True, quantity="forecast")
    runs = runs[runs["year"].between(year - RECENT_YEARS, year)]
    forecast, interval = (
        terms[terms.index == one].assign(year=year) for one in ("forecast", "forecast_80")
    )
    plot = Plot(Axis("Return year", AxisKind.YEAR), Axis("Fish", AxisKind.AMOUNT))
    return plot.build_chart(
        f"The forecast for {year:.0f} with its 80% interval, after the runs before it",
        plot.bars(runs, "year", "observed", label="run"),
        plot.error_bars(interval, "year", label="forecast", style={"strokeWidth": 4}),
        plot.points(
            forecast, "year", "estimate", label="forecast", style={"size": 110, "opacity": 1}
        ),
        plot.reference_line(y=goal, label="goal"),
        colours={"run": PALETTE[4], "forecast": PALETTE[0], "goal": GOAL},
    )


def for_stock(results: Results) -> Iterator[Block]:
    """Yield charts of one stock's past forecasts and ages, and tables of the scores and the methods."""
    estimates = results.read("estimates")
    terms = estimates[estimates["selected"]].set_index("term")["estimate"]
    series = results.read("series", selected=True, quantity="forecast_80")
    plot = Plot(Axis("Return year", AxisKind.YEAR), Axis("Run", AxisKind.AMOUNT))
    charts = [
        plot.build_chart(
            "Each year's forecast from the years before it, with its 80% interval",
            plot.band(series, "year", label="forecast"),
            plot.line(series, "year", label="forecast"),
            plot.points(series, "year", "observed", label="run"),
            plot.reference_line(y=terms.get("goal_lower"), label="goal"),
            colours={"goal": GOAL},
        ),
        *_plot_ages(terms),
        *_plot_sources(series, read_source_forecasts(results)),
    ]
    yield Row(charts, n_columns=min(len(charts), 2))
    yield from show_sources(results)
    yield from show_record(results)
    weights = results.read("candidates").set_index("candidate")["weight"]
    methods = _pivot_terms(
        estimates, ["candidate"], ["rank", "forecast", *SCORES, "log_bias", "rmse", "skill"]
    )
    methods.insert(1, "weight", methods["candidate"].map(weights))
    yield TableBlock(
        "The methods",
        methods.sort_values("weight", ascending=False, na_position="first"),
        is_folded=True,
    )


def _plot_ages(terms: pd.Series) -> Iterator[Chart]:
    """Yield a chart of the forecast by European age or else by total age, if it has either."""
    for prefix in ("forecast_european_age_", "forecast_age_"):
        ages = terms[terms.index.str.startswith(prefix)]
        if len(ages := ages[ages >= MIN_AGE_SHARE * ages.sum()]):
            plot = Plot(Axis("Fish", AxisKind.AMOUNT), Axis("", AxisKind.NAME))
            rows = pd.DataFrame({"age": "Age " + ages.index.str.removeprefix(prefix), "fish": ages})
            yield plot.build_chart("The forecast by age", plot.bars(rows, "fish", "age"))
            return


def _plot_sources(ours: pd.DataFrame, theirs: pd.DataFrame) -> Iterator[Chart]:
    """Yield a chart of our forecasts and other sources' over the years that those span, if there are any."""
    if theirs.empty:
        return
    ours = ours[ours["year"].between(theirs["year"].min(), theirs["year"].max())]
    plot = Plot(Axis("Return year", AxisKind.YEAR), Axis("Run", AxisKind.AMOUNT))
    lines = []
    for name, rows in theirs.groupby("source"):
        # A year without a forecast is a gap in the line.
        rows = ours[["year"]].merge(rows, how="left")
        style = {"strokeWidth": 1.5, "point": {"size": 14}}
        lines.append(plot.line(rows, "year", label=str(name), style=style))
    yield plot.build_chart(
        "Our replayed forecasts beside those that others issued",
        plot.line(ours, "year", label="our forecast"),
        plot.points(ours, "year", "observed", label="run"),
        *lines,
    )


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield a table of each stock's forecast and past scores, then other sources and the true record."""
    estimates, key = results.read("estimates", selected=True), ["stock", "species"]
    table = _pivot_terms(
        estimates, key, ["forecast_year", "forecast", "p_goal", "surplus", *SCORES]
    )
    intervals = estimates[estimates["term"] == "forecast_80"].set_index(key)
    for place, end in enumerate(("lower", "upper"), start=4):
        table.insert(place, f"{end}_80", table.join(intervals[end], on=key)[end])
    yield TableBlock("Forecasts", table.dropna(axis="columns", how="all"))
    yield Text(
        "The chance of meeting the goal is before any harvest, unless the harvest is unknown. "
        f"{SCORES_EXPLAINED} Each stock's page has its past forecasts, ages and methods.",
        TextStyle.CAPTION,
    )
    yield from show_sources(results)
    yield from show_record(results)
