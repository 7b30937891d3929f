"""The chart of a stock's spawners against its goal and benchmarks."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Chart
from reports.charts import Axis, AxisKind, Plot
from reports.charts.style import GOAL, PALETTE
from reports.results import Results, query_frame
from reports.status import MARKS
from reports.wording import format_number
from warehouse.database import Connection

MAX_LINE_HEIGHT = 3
"""A benchmark over this many times the most spawners is off the chart, which it would flatten."""
_COLOURS = {
    **dict.fromkeys(("spawners", "odd line", "even line", "dominant line"), "#a6d3ef"),
    "other lines": "#d4d4d4",
    **dict.fromkeys(("last generation", "its last count"), PALETTE[0]),
    "goal": GOAL,
    "Sgen": MARKS["red"].colour,
    "80% of Smsy": MARKS["green"].colour,
}


def read_status_line(fit: Results) -> str | None:
    """Return the brood line that the fit's status is of, or None if it is of the whole stock."""
    lines = fit.read("verdicts", subject="status", selected=True)["brood_line"].dropna()
    return next(iter(lines), None)


def name_line(line: str) -> str:
    """Return a status's brood line in words. That of a four-year cycle is always the dominant one."""
    return f"{line} line" if line in ("odd", "even") else "dominant line"


def plot_spawners(
    connection: Connection,
    stock: pd.Series,
    title: str,
    *,
    years: tuple[float, float] | None = None,
    status_fit: Results | None = None,
) -> Iterator[Chart]:
    """Yield a chart of the spawners of a row of the overview, with its goal and its status's benchmarks.

    Where the status is that of one brood line, the other lines are grey. Without spawners it yields nothing.
    `years` are the ends of the axis. A caller that has read the status's fit can pass it, to save a query.
    """
    key = stock["stock"], stock["species"]
    rows = query_frame(
        connection,
        "select brood_year as year, spawners, 'spawners' as part from marts.brood_years "
        "where stock = ? and species = ? and spawners is not null order by 1",
        *key,
    )
    if rows.empty:
        return
    levels = [("goal", stock["goal_lower"]), ("goal", stock["goal_upper"])]
    recent, recent_label = pd.DataFrame(columns=["year", "spawners"]), "last generation"
    if isinstance(stock["status_analysis"], str):
        fit = status_fit or Results(connection, stock["status_analysis"], *key)
        line = read_status_line(fit)
        terms = fit.read("estimates", selected=True).dropna(subset="estimate")
        terms = terms[terms["brood_line"].isna() | (terms["brood_line"] == line)]
        terms = terms.groupby("term")["estimate"].first()
        ending = "_corrected" if fit.options.get("corrected") else ""
        levels.append(("Sgen", terms.get(f"s_gen{ending}")))
        levels.append(("80% of Smsy", 0.8 * terms.get(f"s_msy{ending}", float("nan"))))
        recent.loc[0] = stock["status_year"], terms.get("recent_spawners")
        if line:
            recent_label, rows["part"] = "its last count", name_line(line)
            cycle = 2 if line in ("odd", "even") else 4
            rows.loc[(rows["year"] - stock["status_year"]) % cycle != 0, "part"] = "other lines"
    highest = MAX_LINE_HEIGHT * rows["spawners"].max()
    levels = [(name, level) for name, level in levels if pd.notna(level)]
    if beyond := [f"{name} is {format_number(level)}" for name, level in levels if level > highest]:
        title += f". Above the chart, {' and '.join(beyond)}"
    plot = Plot(Axis("Year", AxisKind.YEAR), Axis("Spawners (fish)", AxisKind.AMOUNT))
    yield plot.build_chart(
        title,
        plot.bars(rows, "year", "spawners", colour="part"),
        plot.points(
            recent, "year", "spawners", label=recent_label, style={"size": 110, "opacity": 1}
        ),
        *(plot.reference_line(y=level, label=name) for name, level in levels if level <= highest),
        x_range=years,
        colours=_COLOURS,
    )
