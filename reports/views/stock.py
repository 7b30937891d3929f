"""The view of one stock: its findings, its runs, broods, counts and tags, then each of its fits."""

from collections.abc import Iterator
from dataclasses import replace

import duckdb
import pandas as pd

from reports.blocks import Block, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.results import Results, query_frame
from reports.views.analysis import build_pooled_stock_blocks, build_stock_fit_blocks
from reports.wording import format_analysis_title, format_cell, join_with_and
from warehouse.database import Connection
from warehouse.names import name_key

FISH_AXIS = Axis("Fish", AxisKind.AMOUNT)
_LEADING_STYLES = (TextStyle.FINDING, TextStyle.CAVEAT, TextStyle.PROBLEM)
_POOLED_SQL = """
    select fits.analysis, model, detail
    from results.verdicts as verdicts join results.fits as fits using (fit_id)
    where subject = 'stock' and verdicts.stock = ? and verdicts.species = ?"""


def read_stock_mart(connection: Connection, table: str, stock: str, species: str) -> pd.DataFrame:
    """Return one stock's rows of `marts.<table>`, without the stock and species columns."""
    query = f"select * exclude (stock, species) from marts.{table} where stock = ? and species = ?"
    return query_frame(connection, query, stock, species)


def list_runs(connection: Connection, name: str, species: str = "") -> list[dict[str, str]]:
    """Return the stock and species of each run of a river, unless a stock has that very name."""
    stocks = query_frame(connection, "from marts.stocks where ? in (species, '')", species.lower())
    if "base_stock" not in stocks or name_key(name) in map(name_key, stocks["stock"]):
        return []
    return [
        {"stock": stock, "species": of_species}
        for stock, of_species, base in stocks[["stock", "species", "base_stock"]].to_numpy()
        if name_key(base) == name_key(name)
    ]


def build_stock_blocks(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    """Yield the whole view of one stock: findings and caveats, its data, each fit, and its files."""

    def read_mart(table: str) -> pd.DataFrame:
        return read_stock_mart(connection, table, stock, species)

    stock_row = read_mart("stocks").iloc[0]
    facts = [species.capitalize(), stock_row["region"]]
    if goal := [
        format_cell(end, "goal") for end in stock_row[["goal_lower", "goal_upper"]].dropna()
    ]:
        facts.append(f"escapement goal {' to '.join(goal)}")
    yield Text(stock, TextStyle.TITLE)
    yield Text(" · ".join(fact for fact in facts if isinstance(fact, str)), TextStyle.CAPTION)
    query = "select analysis, model from results.fits where stock = ? and species = ?"
    fits = {
        (analysis, model): list(
            build_stock_fit_blocks(Results(connection, analysis, stock=stock, species=species))
        )
        for analysis, model in query_frame(connection, query, stock, species).to_numpy()
    }
    pooled = query_frame(connection, _POOLED_SQL, stock, species)
    for (analysis, model), details in pooled.groupby(["analysis", "model"])["detail"]:
        results = Results(connection, analysis, stock=stock, species=species)
        fits[analysis, model] = list(build_pooled_stock_blocks(results, model, list(details)))
    fits = dict(sorted(fits.items(), key=lambda item: item[0][1] == "harvest_rules"))
    # The fits' findings, caveats and problems go at the top. Their other blocks follow the data.
    texts = [
        block
        if block.style == TextStyle.FINDING
        else replace(block, text=f"{analysis}: {block.text}")
        for (analysis, _), fit_blocks in fits.items()
        for block in fit_blocks
        if isinstance(block, Text) and block.style in _LEADING_STYLES
    ]
    if findings := [text.text for text in texts if text.style == TextStyle.FINDING]:
        yield Text("\n\n".join(dict.fromkeys(findings)), TextStyle.FINDING)
    if caveats := [text.text for text in texts if text.style == TextStyle.CAVEAT]:
        yield Text("\n".join(caveats), TextStyle.CAVEAT)
    yield from (text for text in texts if text.style == TextStyle.PROBLEM)
    if check_messages := _read_failed_checks(connection, stock, species):
        yield Text("\n".join(["The checks question its data:", *check_messages]), TextStyle.CAVEAT)
    data_blocks = [
        *_build_run_blocks(read_mart("annual_runs"), stock_row),
        *_build_brood_blocks(read_mart("brood_years")),
        *_build_timing_blocks(read_mart("run_timing")),
        *_build_tag_blocks(read_mart("cwt_broods")),
    ]
    yield from data_blocks or [
        Text("No runs, broods, daily counts or tags are loaded for this stock.")
    ]
    for (analysis, model), fit_blocks in fits.items():
        if details := [
            block for block in fit_blocks if getattr(block, "style", "") not in _LEADING_STYLES
        ]:
            yield Text(format_analysis_title(analysis, model), TextStyle.HEADING)
            yield from details
    yield from _build_joint_fit_blocks(connection, stock, species)
    files = query_frame(
        connection,
        """
        select files.path, files.kind, files.accepted_at
        from marts.stock_files join ops.files as files using (file_id)
        where stock = ? and species = ? and files.in_use order by all""",
        stock,
        species,
    )
    yield TableBlock("The files that name this stock", files, is_folded=True)


def _read_failed_checks(connection: Connection, stock: str, species: str) -> list[str]:
    """Return the message of each data check that flagged this stock; [] if the release is too old to say."""
    query = "select message from ops.flagged_stocks where stock = ? and species = ?"
    try:
        return query_frame(connection, query, stock, species)["message"].tolist()
    except duckdb.CatalogException:  # An earlier Broodline built this release.
        return []


def _build_joint_fit_blocks(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    """Yield the stock's verdicts from fits across several stocks, and the names of those analyses.

    Yields nothing if no such fit has an estimate for the stock.
    """
    where_clause = (
        "where stock = ? and species = ? and fit_id in (select fit_id from results.fits "
        "where stock is null and model != 'state_space')"
    )
    names = query_frame(
        connection,
        f"select distinct analysis from results.estimates {where_clause} order by 1",
        stock,
        species,
    )
    if len(names):
        yield Text("With other stocks", TextStyle.HEADING)
        details = query_frame(
            connection, f"select detail from results.verdicts {where_clause}", stock, species
        )["detail"]
        yield Text(
            "\n".join(
                [*details, f"Under Analyses, see {join_with_and(names['analysis'].tolist())}."]
            )
        )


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
    yield TableBlock("Annual runs", runs.dropna(axis="columns", how="all"), is_folded=True)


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
    yield TableBlock("Brood table", newest_first.dropna(axis="columns", how="all"))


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
    yield TableBlock("Run timing", timing, is_folded=True)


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
    yield TableBlock("Tagged broods", broods, is_folded=True)
