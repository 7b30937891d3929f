"""One stock: its findings, its runs, broods, counts and tags, then each of its fits."""

from collections.abc import Iterator
from dataclasses import replace

import duckdb
import pandas as pd

from reports.blocks import Block, Row, Table, Text
from reports.charts import Axis, Plot
from reports.results import Results, frame
from reports.views.analysis import stock_blocks
from reports.wording import analysis_title, cell, in_words
from warehouse.database import Connection

FISH = Axis("Fish", "amount")
_LEADING = ("finding", "caveat", "problem")


def mart(connection: Connection, table: str, stock: str, species: str) -> pd.DataFrame:
    query = f"select * exclude (stock, species) from marts.{table} where stock = ? and species = ?"
    return frame(connection, query, stock, species)


def blocks(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    def rows(table: str) -> pd.DataFrame:
        return mart(connection, table, stock, species)

    about = rows("stocks").iloc[0]
    facts = [species.capitalize(), about["region"]]
    if goal := [cell(end, "goal") for end in about[["goal_lower", "goal_upper"]].dropna()]:
        facts.append(f"escapement goal {' to '.join(goal)}")
    yield Text(stock, "title")
    yield Text(" · ".join(fact for fact in facts if isinstance(fact, str)), "caption")
    query = "select analysis, model from results.fits where stock = ? and species = ?"
    fits = {
        (analysis, model): list(stock_blocks(Results(connection, analysis, stock, species)))
        for analysis, model in frame(connection, query, stock, species).to_numpy()
    }
    # What a fit found, and what to beware of, lead the page. The rest of it comes after the data.
    texts = [
        block if block.style == "finding" else replace(block, text=f"{analysis}: {block.text}")
        for (analysis, _), own in fits.items()
        for block in own
        if isinstance(block, Text) and block.style in _LEADING
    ]
    if findings := [text.text for text in texts if text.style == "finding"]:
        yield Text("\n\n".join(dict.fromkeys(findings)), "finding")
    if caveats := [text.text for text in texts if text.style == "caveat"]:
        yield Text("\n".join(caveats), "caveat")
    yield from (text for text in texts if text.style == "problem")
    if flags := _failed_checks(connection, stock, species):
        yield Text("\n".join(["The checks question its data:", *flags]), "caveat")
    data = [
        *_runs(rows("annual_runs"), about), *_broods(rows("brood_years")),
        *_timing(rows("run_timing")), *_tags(rows("cwt_broods")),
    ]  # fmt: skip
    yield from data or [Text("No runs, broods, daily counts or tags are loaded for this stock.")]
    for (analysis, model), own in fits.items():
        if rest := [block for block in own if getattr(block, "style", "") not in _LEADING]:
            yield Text(analysis_title(analysis, model), "heading")
            yield from rest
    yield from _joint_fits(connection, stock, species)
    files = frame(
        connection,
        """
        select files.path, files.kind, files.accepted_at
        from marts.stock_files join ops.files as files using (file_id)
        where stock = ? and species = ? and files.in_use order by all""",
        stock, species,
    )  # fmt: skip
    yield Table("The files that name this stock", files, is_folded=True)


def _failed_checks(connection: Connection, stock: str, species: str) -> list[str]:
    query = "select message from ops.flagged_stocks where stock = ? and species = ?"
    try:
        return frame(connection, query, stock, species)["message"].tolist()
    except duckdb.CatalogException:  # An earlier Broodline built this release.
        return []


def _joint_fits(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    own = (
        "where stock = ? and species = ? and fit_id in (select fit_id from results.fits "
        "where stock is null)"
    )
    names = frame(
        connection,
        f"select distinct analysis from results.estimates {own} order by 1",
        stock,
        species,
    )
    if len(names):
        yield Text("With other stocks", "heading")
        details = frame(connection, f"select detail from results.verdicts {own}", stock, species)[
            "detail"
        ]
        yield Text(
            "\n".join([*details, f"Under Analyses, see {in_words(names['analysis'].tolist())}."])
        )


def _runs(runs: pd.DataFrame, about: pd.Series) -> Iterator[Block]:
    if runs.empty:
        return
    yield Text("Runs", "heading")
    parts = runs.melt(["year", "is_partial"], ["escapement", "harvest"], "part", "fish")
    parts.loc[parts["is_partial"] & (parts["part"] == "escapement"), "part"] = "so far"
    parts = parts.sort_values("part", kind="stable")
    plot = Plot(Axis("Return year", "year"), FISH)
    goals = [plot.rule(y=end) for end in about[["goal_lower", "goal_upper"]].dropna()]
    title = "Escapement and harvest" + (", with the goal dashed" if goals else "")
    yield plot.chart(title, plot.bars(parts, "year", "fish", colour="part"), *goals)
    if unknown := int(runs["is_harvest_unknown"].sum()):
        yield Text(f"Harvest is unknown in {unknown} of {len(runs)} years.", "caption")
    yield Table("Annual runs", runs.dropna(axis="columns", how="all"), is_folded=True)


def _broods(broods: pd.DataFrame) -> Iterator[Block]:
    if not broods["is_complete"].any():
        if len(broods):
            yield Text("No brood is complete: recruits need ages or a brood table.", "caption")
        return
    yield Text("Broods", "heading")
    years = Axis("Brood year", "year")
    fish = broods.melt("brood_year", ["spawners", "recruits"], "part", "fish")
    sizes, rates = Plot(years, FISH), Plot(years, Axis("Recruits per spawner", "log"))
    yield Row([
        sizes.chart(
            "Spawners and their recruits",
            sizes.line(fish, "brood_year", "fish", colour="part"),
            sizes.points(fish, "brood_year", "fish", colour="part"),
        ),
        rates.chart(
            "Productivity",
            rates.points(broods, "brood_year", "recruits_per_spawner", label="complete broods"),
            rates.rule(y=1, label="replacement"),
        ),
    ])  # fmt: skip
    newest_first = broods.sort_values("brood_year", ascending=False)
    yield Table("Brood table", newest_first.dropna(axis="columns", how="all"))


def _timing(timing: pd.DataFrame) -> Iterator[Block]:
    if timing.empty:
        return
    yield Text("Run timing", "heading")
    days = timing[~timing["is_partial"]].assign(
        lower=timing["date_05"].dt.day_of_year,
        median=timing["median_date"].dt.day_of_year,
        upper=timing["date_95"].dt.day_of_year,
    )
    plot = Plot(Axis("Year", "year"), Axis("Date", "day"))
    charts = [
        plot.chart(
            f"Median date, and the middle 90% of the count: {stage}",
            plot.whiskers(own, "year"), plot.points(own, "year", "median"), height=240,
        )
        for stage, own in days.groupby("life_stage")
    ]  # fmt: skip
    yield Row(charts, min(len(charts), 2) or 1)
    yield Table("Run timing", timing, is_folded=True)


def _tags(broods: pd.DataFrame) -> Iterator[Block]:
    if broods.empty:
        return
    yield Text("Tagged broods", "heading")
    plot = Plot(Axis("Brood year", "year"), Axis("Recovered, of those released", "share"))
    yield plot.chart(
        "Recovery rate of complete broods", plot.bars(broods, "brood_year", "recovery_rate")
    )
    yield Table("Tagged broods", broods, is_folded=True)
