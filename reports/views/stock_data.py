"""A stock's own data: its runs, broods, run timing and tags, and the files that name it."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Row, TableBlock, TableKind, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.results import query_frame, read_stock_mart
from warehouse.database import Connection

FISH_AXIS = Axis("Fish", AxisKind.AMOUNT)


def build_data_blocks(connection: Connection, stock: pd.Series) -> Iterator[Block]:
    """Yield the charts and tables of the marts for a row of the overview, and a table of its files."""
    key = stock["stock"], stock["species"]
    blocks = [
        *_build_run_blocks(read_stock_mart(connection, "annual_runs", *key), stock),
        *_build_brood_blocks(read_stock_mart(connection, "brood_years", *key)),
        *_build_timing_blocks(read_stock_mart(connection, "run_timing", *key)),
        *_build_tag_blocks(read_stock_mart(connection, "cwt_broods", *key)),
    ]
    yield from blocks or [Text("No runs, broods, daily counts or tags are loaded for this stock.")]
    files = query_frame(
        connection,
        """
        select files.path, files.kind, files.accepted_at
        from marts.stock_files join ops.files as files using (file_id)
        where stock = ? and species = ? and files.in_use order by all""",
        *key,
    )
    yield TableBlock("The files that name this stock", files, is_folded=True)


def _tabulate_counts(title: str, rows: pd.DataFrame, *, is_folded: bool = True) -> TableBlock:
    return TableBlock(title, rows.dropna(axis="columns", how="all"), is_folded, TableKind.COUNTS)


def _build_run_blocks(runs: pd.DataFrame, stock_row: pd.Series) -> Iterator[Block]:
    """Yield a chart of escapement and harvest by year, with the goal, and a table of the runs.

    A caption counts any years of unknown harvest. Yields nothing if there are no runs.
    """
    if runs.empty:
        return
    yield Text("Runs", TextStyle.HEADING)
    parts = runs.melt(
        id_vars=["year", "is_partial"],
        value_vars=["escapement", "harvest"],
        var_name="part",
        value_name="fish",
    )
    parts.loc[parts["is_partial"] & (parts["part"] == "escapement"), "part"] = "partial count"
    parts = parts.sort_values("part", kind="stable")
    plot = Plot(Axis("Return year", AxisKind.YEAR), FISH_AXIS)
    goals = [plot.reference_line(y=end) for end in stock_row[["goal_lower", "goal_upper"]].dropna()]
    title = "Escapement and harvest" + (", with the goal dashed" if goals else "")
    yield plot.build_chart(title, plot.bars(parts, "year", "fish", colour="part"), *goals)
    if unknown := int(runs["is_harvest_unknown"].sum()):
        yield Text(f"Harvest is unknown in {unknown} of {len(runs)} years.", TextStyle.CAPTION)
    if (shares := runs.get("hatchery_fraction", pd.Series()).dropna()).any():
        yield Text(
            f"On average {shares.mean():.0%} of the spawners were hatchery fish. They count as "
            "parents, but not as recruits.",
            TextStyle.CAPTION,
        )
    yield _tabulate_counts("Annual runs", runs)


def _build_brood_blocks(broods: pd.DataFrame) -> Iterator[Block]:
    """Yield charts of spawners, recruits and productivity by brood year, and the brood table.

    If no brood is complete, it yields only a caption that says so. With no broods it yields nothing.
    """
    if not broods["is_complete"].any():
        if len(broods):
            yield Text(
                "No brood is complete: recruits need ages or a brood table.", TextStyle.CAPTION
            )
        return
    yield Text("Broods", TextStyle.HEADING)
    years = Axis("Brood year", AxisKind.YEAR)
    fish = broods.melt(
        id_vars="brood_year",
        value_vars=["spawners", "recruits"],
        var_name="part",
        value_name="fish",
    )
    sizes, rates = Plot(years, FISH_AXIS), Plot(years, Axis("Recruits per spawner", AxisKind.LOG))
    yield Row(
        [
            sizes.build_chart(
                "Spawners and their recruits",
                sizes.line(fish, "brood_year", "fish", colour="part"),
                sizes.points(fish, "brood_year", "fish", colour="part"),
            ),
            rates.build_chart(
                "Productivity",
                rates.points(broods, "brood_year", "recruits_per_spawner", label="complete broods"),
                rates.reference_line(y=1, label="replacement"),
            ),
        ]
    )
    newest_first = broods.sort_values("brood_year", ascending=False)
    yield _tabulate_counts("Brood table", newest_first, is_folded=False)


def _build_timing_blocks(timing: pd.DataFrame) -> Iterator[Block]:
    """Yield a chart per life stage of the dates on which the fish passed each year, and their table.

    Partial seasons are left out of the charts. Yields nothing if `timing` is empty.
    """
    if timing.empty:
        return
    yield Text("Run timing", TextStyle.HEADING)
    new_year = pd.to_datetime(timing["year"].astype(str), format="%Y")
    days = timing.assign(
        **{
            name: (timing[date] - new_year).dt.days + 1
            for name, date in (
                ("lower", "date_05"),
                ("median", "median_date"),
                ("upper", "date_95"),
            )
        }
    )[~timing["is_partial"]]
    plot = Plot(Axis("Year", AxisKind.YEAR), Axis("Date", AxisKind.DAY))
    charts = [
        plot.build_chart(
            f"Median date, and the middle 90% of the count: {stage}",
            plot.error_bars(seasons, "year"),
            plot.points(seasons, "year", "median"),
            height=240,
        )
        for stage, seasons in days.groupby("life_stage")
    ]
    yield Row(charts, n_columns=min(len(charts), 2) or 1)
    yield _tabulate_counts("Run timing", timing)


def _build_tag_blocks(broods: pd.DataFrame) -> Iterator[Block]:
    """Yield a chart of the tagged broods' recovery rates and their table, or nothing if there are none."""
    if broods.empty:
        return
    yield Text("Tagged broods", TextStyle.HEADING)
    plot = Plot(
        Axis("Brood year", AxisKind.YEAR), Axis("Recovered, of those released", AxisKind.SHARE)
    )
    yield plot.build_chart(
        "Recovery rate of complete broods", plot.bars(broods, "brood_year", "recovery_rate")
    )
    yield _tabulate_counts("Tagged broods", broods)
