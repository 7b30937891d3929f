"""The view across stocks: productivity as a heat map, and chosen stocks side by side."""

from collections.abc import Iterator
from enum import StrEnum, auto

import numpy as np
import pandas as pd

from reports.blocks import Block, Row, TableBlock, TableKind, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.charts.heat_map import MAX_NAMED_ROWS, plot_heat_map
from reports.results import query_frame
from reports.views.spawners import plot_spawners
from warehouse.database import Connection
from warehouse.wording import counted

MAX_CELLS = 50_000
"""How many cells a browser draws within a few seconds."""
_KEY = ["stock", "species"]


class Measure(StrEnum):
    """What the heat map colours."""

    RELATIVE = auto()
    ABSOLUTE = auto()


MEASURE_LABELS = {
    Measure.RELATIVE: "Against each stock's own median",
    Measure.ABSOLUTE: "Recruits per spawner",
}
_LEGENDS = {
    Measure.RELATIVE: ("Times the stock's median", 4, "did worse than its stock's median brood"),
    Measure.ABSOLUTE: ("Recruits per spawner", 10, "did not replace its spawners"),
}


def read_productivity(connection: Connection, stocks: pd.DataFrame) -> pd.DataFrame:
    """Return the recruits per spawner of these stocks' complete broods, from north to south.

    `relative` is that over the stock's median. Stocks without a latitude come last, by region.
    """
    broods = query_frame(
        connection,
        """
        select stock, species, brood_year, recruits_per_spawner,
            recruits_per_spawner / nullif(median(recruits_per_spawner) over of_stock, 0) as relative
        from marts.brood_years where is_complete and recruits_per_spawner is not null
        window of_stock as (partition by stock, species)""",
    )
    return broods.merge(stocks[[*_KEY, "name", "region", "latitude"]]).sort_values(
        ["latitude", "region", "name", "brood_year"], ascending=[False, True, True, True]
    )


def build_heat_map_blocks(
    connection: Connection, stocks: pd.DataFrame, measure: Measure
) -> Iterator[Block]:
    """Yield the heat map of these rows of the overview, how to read it, and its figures."""
    broods = read_productivity(connection, stocks)
    ratio = broods["relative" if measure == Measure.RELATIVE else "recruits_per_spawner"]
    cells = broods.assign(year=broods["brood_year"], ratio=ratio).dropna(subset="ratio")
    if cells.empty:
        yield Text("No stock that passes the filters has a complete brood.", TextStyle.FINDING)
        return
    if len(cells) > MAX_CELLS:
        text = f"These stocks have {len(cells):,} broods, and the heat map holds {MAX_CELLS:,}. Use a filter."
        yield Text(text, TextStyle.CAVEAT)
        return
    (legend, limit, low), latitudes = _LEGENDS[measure], cells.groupby("name")["latitude"].first()
    order = "from north to south" if latitudes.nunique() > 1 else "by region and name"
    title = f"Productivity of {counted(len(latitudes), 'stock')}, {order}"
    yield plot_heat_map(title, cells, legend=legend, limit=limit)
    sentences = [
        f"Each cell is a brood. Brown means that it {low}, and blue the opposite. "
        "A gap is a brood that is unknown or has not all returned. These are the counts themselves, "
        "so a brood with many spawners tends to look worse.",
        "Stocks that share a latitude, as at one river's mouth, go by name."
        * bool(latitudes.dropna().duplicated().any()),
        "Stocks without a latitude come last." * bool(0 < latitudes.count() < len(latitudes)),
        "Point at a row for its stock, or filter to see the names."
        * (len(latitudes) > MAX_NAMED_ROWS),
    ]
    yield Text(" ".join(filter(None, sentences)), TextStyle.CAPTION)
    shown = broods.drop(columns="name").rename(columns={"relative": "times_its_median"})
    yield TableBlock("The figures", shown, is_folded=True, kind=TableKind.COUNTS)


def build_side_by_side_blocks(connection: Connection, stocks: pd.DataFrame) -> Iterator[Block]:
    """Yield each of these stocks' spawners on the same years, and one chart of all their productivity."""
    years = query_frame(
        connection,
        "select stock, species, brood_year from marts.brood_years where spawners is not null",
    ).merge(stocks[_KEY])["brood_year"]
    if years.empty:
        yield Text("None of these stocks has a count of spawners.")
        return
    span = years.min() - 0.5, years.max() + 0.5
    charts = [
        chart
        for _, stock in stocks.iterrows()
        for chart in plot_spawners(
            connection, stock, f"{stock['name']}: {stock['summary']}", years=span
        )
    ]
    yield Row(charts, n_columns=3 if len(charts) in (3, 5, 6) else 2)
    if len(broods := read_productivity(connection, stocks)):
        plot = Plot(Axis("Brood year", AxisKind.YEAR), Axis("Recruits per spawner", AxisKind.LOG))
        x, y = "brood_year", "recruits_per_spawner"
        yield plot.build_chart(
            "Their productivity, with replacement dashed",
            plot.line(_with_gaps(broods), x, y, colour="name", style={"strokeWidth": 1.5}),
            plot.points(broods, x, y, colour="name", style={"size": 20}),
            plot.reference_line(y=1),
        )


def _with_gaps(broods: pd.DataFrame) -> pd.DataFrame:
    """Return the broods with a blank one after any that is not followed, so that a line breaks there."""
    step = np.where(broods["species"] == "pink", 2, 1)
    is_followed = -broods.groupby("name")["brood_year"].diff(-1) <= step
    blanks = broods[~is_followed].assign(recruits_per_spawner=np.nan)
    return pd.concat([broods, blanks.assign(brood_year=blanks["brood_year"] + 0.1)])
