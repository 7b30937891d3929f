"""The view of in-season projections, for runs that are still being counted."""

from collections.abc import Iterator

from reports.blocks import Block, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.results import Results, query_frame, tabulate_estimates


def for_stock(results: Results) -> Iterator[Block]:
    """Yield charts of one stock's count so far, its projected total, and past years' projections."""
    # A release from before headlines were stored has only the verdict.
    if results.read("verdicts", subject="finding").empty:
        yield Text(results.read("verdicts")["detail"].iloc[0])
    terms, curves = results.read("estimates").set_index("term", drop=False), results.read("curves")
    query = "select goal_lower from marts.stocks where stock = ? and species = ?"
    goal = query_frame(results.connection, query, results.stock, results.species).iloc[0, 0]
    plot = Plot(Axis("Date", AxisKind.DAY), Axis("Fish", AxisKind.AMOUNT))
    running, projected = (
        curves[curves["quantity"] == f"{name}_total_80"] for name in ("running", "projected")
    )
    charts = [
        plot.build_chart(
            "The running total, beside the middle 80% of past years",
            plot.band(running, "x", label="past years"),
            plot.line(running, "x", label="past years"),
            plot.line(running, "x", "observed", label="this year"),
            plot.reference_line(y=goal, label="goal"),
        )
    ]
    if len(projected):
        charts.append(
            plot.build_chart(
                "The projected total on each day, with its 80% interval",
                plot.band(projected, "x", label="projection"),
                plot.line(projected, "x", label="projection"),
                plot.reference_line(y=goal, label="goal"),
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
    yield Text("\n".join(results.read("verdicts", subject="in_season")["detail"]))
    estimates = results.read("estimates", term=["count_to_date", "projected_total_80", "p_goal"])
    yield TableBlock("Counts and projections", tabulate_estimates(estimates, "stock", "species"))
