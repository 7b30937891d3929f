"""The view of in-season projections, for runs that are still being counted."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot, arrange_small_multiples
from reports.charts.style import GOAL, GREY, PALETTE
from reports.results import Results, query_frame, tabulate_estimates

_PLOT = Plot(Axis("Date", AxisKind.DAY), Axis("Fish counted", AxisKind.AMOUNT))
_COLOURS = {"earlier years": GREY, "projection": PALETTE[4], "goal": GOAL}


def _read_goal(results: Results) -> float | None:
    """Return the lower end of the stock's escapement goal, which applies only to a count of adults."""
    query = "select goal_lower from marts.stocks where stock = ? and species = ?"
    goal = query_frame(results.connection, query, results.stock, results.species).iloc[0, 0]
    return goal if results.options["life_stage"] == "adult" else None


def name_season(results: Results) -> str:
    """Return the season's year, or both years if it opens before New Year, as in "2026-27"."""
    year = results.read("verdicts", subject="in_season")["year"].iloc[0]
    opens_earlier = results.read("curves", quantity="running_total_80")["x"].min() < 1
    return f"{year - 1}-{year % 100:02}" if opens_earlier else str(year)


def _trace_onward(days: pd.DataFrame, total: float) -> pd.DataFrame:
    """Return a line from the last count to the projected total, in the shape of the earlier years' median."""
    ahead = days[days["x"] >= days.loc[days["observed"].notna(), "x"].max()]
    if pd.isna(total) or ahead.empty:
        return days[:0]
    count, to_come = ahead["observed"].iloc[0], ahead["estimate"] - ahead["estimate"].iloc[0]
    return ahead.assign(estimate=count + (total - count) * (to_come / to_come.iloc[-1]).fillna(0))


def plot_running_total(results: Results, lead: str) -> Chart:
    """Return a chart of the season's count so far against earlier years, its projection and its goal."""
    days = results.read("curves", quantity="running_total_80").sort_values("x")
    year = name_season(results)
    end = results.read("estimates", term="projected_total_80").assign(x=days["x"].max())
    onward = _trace_onward(days, end["estimate"].max())
    return _PLOT.build_chart(
        f"{lead}: the running total, against the middle 80% of earlier years",
        _PLOT.band(days, "x", label="earlier years"),
        _PLOT.line(days, "x", label="earlier years", style={"strokeWidth": 1}),
        _PLOT.line(days, "x", "observed", label=year, style={"strokeWidth": 3}),
        _PLOT.line(onward, "x", label="projection", style={"strokeDash": [2, 3]}),
        _PLOT.error_bars(end, "x", label="projection", style={"strokeWidth": 4}),
        _PLOT.points(end, "x", "estimate", label="projection", style={"size": 110, "opacity": 1}),
        _PLOT.reference_line(y=_read_goal(results), label="goal"),
        colours=_COLOURS | {year: PALETTE[0]},
    )


def for_stock(results: Results) -> Iterator[Block]:
    """Yield charts of one stock's count so far, its projected total, and past years' projections."""
    # A release from before headlines were stored has only the verdict.
    if results.read("verdicts", subject="finding").empty:
        yield Text(results.read("verdicts")["detail"].iloc[0])
    terms, plot, goal = results.read("estimates"), _PLOT, _read_goal(results)
    projected = results.read("curves", quantity="projected_total_80")
    charts = [plot_running_total(results, "The season")]
    if len(projected):
        charts.append(
            plot.build_chart(
                "The projected total on each day, with its 80% interval",
                plot.band(projected, "x", label="projection"),
                plot.line(projected, "x", label="projection"),
                plot.reference_line(y=goal, label="goal"),
                colours=_COLOURS,
            )
        )
    yield Row(charts)
    if len(past := results.read("series", quantity="projection_80")):
        years = Plot(Axis("Year", AxisKind.YEAR), Axis("Fish", AxisKind.AMOUNT))
        yield years.build_chart(
            "The projection on this date in past years",
            years.points(past, "year", "estimate", label="projection"),
            years.error_bars(past, "year", label="projection"),
            years.points(past, "year", "observed", label="final count"),
        )
        for detail in results.read("verdicts", subject="record")["detail"]:
            yield Text(detail, TextStyle.CAPTION)
    yield TableBlock("Estimates", tabulate_estimates(terms), is_folded=True)


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield each stock's in-season verdict, and a table of the counts and projections."""
    verdicts = results.read("verdicts", subject="in_season")
    yield Text("\n".join(verdicts["detail"]))
    yield from arrange_small_multiples(
        [
            plot_running_total(
                replace(results, stock=stock, species=species), f"{stock} ({species})"
            )
            for stock, species in verdicts[["stock", "species"]].to_numpy()
        ]
    )
    estimates = results.read("estimates", term=["count_to_date", "projected_total_80", "p_goal"])
    yield TableBlock("Counts and projections", tabulate_estimates(estimates, "stock", "species"))
