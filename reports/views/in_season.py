"""Runs in progress."""

from collections.abc import Iterator

from reports.blocks import Block, Row, Table, Text
from reports.charts import Axis, Plot
from reports.results import Results, estimates_table, frame


def for_stock(results: Results) -> Iterator[Block]:
    # A release from before headlines were stored has only the verdict.
    if results.rows("verdicts", subject="finding").empty:
        yield Text(results.rows("verdicts")["detail"].iloc[0])
    terms, curves = results.rows("estimates").set_index("term", drop=False), results.rows("curves")
    query = "select goal_lower from marts.stocks where stock = ? and species = ?"
    goal = frame(results.connection, query, results.stock, results.species).iloc[0, 0]
    plot = Plot(Axis("Date", "day"), Axis("Fish", "amount"))
    running, projected = (
        curves[curves["quantity"] == f"{name}_total_80"] for name in ("running", "projected")
    )
    charts = [plot.chart(
        "The running total, beside the middle 80% of past years",
        plot.band(running, "x", label="past years"), plot.line(running, "x", label="past years"),
        plot.line(running, "x", "observed", label="this year"), plot.rule(y=goal, label="goal"),
    )]  # fmt: skip
    if len(projected):
        charts.append(
            plot.chart(
                "The projected total on each day, with its 80% interval",
                plot.band(projected, "x", label="projection"),
                plot.line(projected, "x", label="projection"),
                plot.rule(y=goal, label="goal"),
            )
        )
    yield Row(charts)
    if len(past := results.rows("series", quantity="projection_80")):
        years = Plot(Axis("Year", "year"), Axis("Fish", "amount"))
        yield years.chart(
            "The projection on this date in past years",
            years.points(past, "year", "estimate", label="projection"),
            years.whiskers(past, "year", label="projection"),
            years.points(past, "year", "observed", label="final count"),
        )
        for detail in results.rows("verdicts", subject="record")["detail"]:
            yield Text(detail, "caption")
    yield Table("Estimates", estimates_table(terms), is_folded=True)


def for_analysis(results: Results) -> Iterator[Block]:
    yield Text("\n".join(results.rows("verdicts", subject="in_season")["detail"]))
    estimates = results.rows("estimates", term=["count_to_date", "projected_total_80", "p_goal"])
    yield Table("Counts and projections", estimates_table(estimates, "stock", "species"))
