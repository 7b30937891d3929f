"""What a stock's view opens on: its status and trends, its spawners, its forecast and this year's run."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from reports.blocks import Block, Row, Text, TextStyle, Tile, Tiles
from reports.results import Results, query_frame
from reports.status import MARKS, MIN_SETTLED_CHANCE, NO_STATUS
from reports.views.forecast import plot_next_run
from reports.views.in_season import name_season, plot_running_total
from reports.views.spawners import name_line, plot_spawners, read_status_line
from reports.wording import format_chance, format_number
from warehouse.database import Connection
from warehouse.results import with_all_columns
from warehouse.workspace import days_since

STALE_COUNT_DAYS = 7
# Of a stock's in-season fits, that of adults with the latest count speaks. A replay never does.
_SEASON_SQL = """
    select fits.analysis from results.fits as fits join results.candidates as candidates using (fit_id)
    where model = 'in_season' and fits.stock = ? and fits.species = ? and (options ->> 'as_of') is null
    order by (options ->> 'life_stage') != 'adult', spec ->> 'as_of' desc, 1 limit 1"""
_ASSESSMENT_SQL = """
    select analysis from results.fits
    where model in ('stock_recruit', 'state_space') and stock = ? and species = ?
    order by status != 'ok', model desc, analysis limit 1"""


@dataclass(frozen=True)
class Leads:
    """The fits that speak for a stock. Without a status, `status` is the one that says why."""

    status: Results | None
    forecast: Results | None
    season: Results | None

    def __iter__(self) -> Iterator[Results]:
        return (fit for fit in (self.status, self.forecast, self.season) if fit)


def find_leads(connection: Connection, stock: pd.Series) -> Leads:
    """Return the fits that speak for a row of the overview."""
    key = stock["stock"], stock["species"]

    def fit(analysis: object, otherwise: str = "") -> Results | None:
        if not isinstance(analysis, str) and otherwise:
            analysis = next(iter(query_frame(connection, otherwise, *key)["analysis"]), None)
        return Results(connection, analysis, *key) if isinstance(analysis, str) else None

    return Leads(
        fit(stock["status_analysis"], _ASSESSMENT_SQL),
        fit(stock["forecast_analysis"]),
        fit(None, _SEASON_SQL),
    )


def build_outlook_blocks(
    connection: Connection, stock: pd.Series, leads: Leads, year: int
) -> Iterator[Block]:
    """Yield the tiles and charts for a row of the overview, as it stands in this year."""
    line = read_status_line(leads.status) if leads.status else None
    tiles = [_build_status_tile(stock, leads.status, line)] if leads.status else []
    tiles += _build_spawner_tiles(stock, leads.status, line)
    title = "Spawners, against any goal and benchmarks"
    charts = list(plot_spawners(connection, stock, title, status_fit=leads.status))
    if leads.forecast:
        tiles.append(_build_forecast_tile(leads.forecast, year))
        charts.append(plot_next_run(leads.forecast))
    if leads.season:
        tiles.append(_build_season_tile(leads.season))
        charts.append(plot_running_total(leads.season, "The latest season"))
    if tiles:
        yield Tiles(tiles)
    if stock["is_old"] and stock["zone"] != NO_STATUS:
        yield Text(
            f"This status is old. It is that of {stock['status_year']}, and says "
            "little about the stock today.",
            TextStyle.CAVEAT,
        )
    yield from _describe_other_statuses(connection, stock)
    if len(charts) % 2:
        yield charts.pop(0)
    if charts:
        yield Row(charts)


def _build_status_tile(stock: pd.Series, fit: Results, line: str | None) -> Tile:
    if stock["zone"] == NO_STATUS:
        return Tile("Status", "Not known", "The reason is below", NO_STATUS)
    notes = []
    if pd.notna(stock["p_status"]):
        notes.append(f"With a chance of {format_chance(stock['p_status'])}")
    if stock["p_status"] < MIN_SETTLED_CHANCE:
        notes.append("The data cannot settle the colour")
    failing = fit.find_estimate("p_cannot_replace")
    if failing is not None and failing["estimate"] >= 0.5:
        notes.append("It probably cannot replace itself")
    label = f"Status {f'of the {name_line(line)} ' if line else ''}in {stock['status_year']}"
    return Tile(
        label, MARKS[stock["zone"]].label, "\n".join(notes), stock["zone"], bool(stock["is_old"])
    )


def _build_spawner_tiles(stock: pd.Series, fit: Results | None, line: str | None) -> Iterator[Tile]:
    """Yield tiles for the latest spawners and their trends, where known.

    The status of a four-year cycle is that of one line, but its goal and trends are of all the lines.
    """
    is_old, is_cyclic = bool(stock["is_old"]), line not in (None, "odd", "even")
    goal = ""
    if isinstance(stock["goal"], str):
        has_one_end = bool(stock[["goal_lower", "goal_upper"]].isna().any())
        place = "meeting" if stock["goal"] == "within" and has_one_end else stock["goal"]
        goal = f"{'all lines are ' * is_cyclic}{place} the {describe_goal(stock)}".capitalize()
    recent = fit.find_estimate("recent_spawners") if fit else None
    if recent is not None and line:
        yield Tile(
            f"Spawners in {stock['status_year']}", f"{recent['estimate']:,.0f}", goal, None, is_old
        )
    elif recent is not None:
        label = "Mean spawners in the last generation"
        yield Tile(label, format_number(recent["estimate"]), goal, None, is_old)
    elif pd.notna(stock["latest_spawners"]):
        label = f"Spawners in {stock['latest_year']}"
        yield Tile(label, f"{stock['latest_spawners']:,.0f}", is_old=is_old)
    change, ratio = stock["three_generation_percent"], stock["percent_of_long_term"]
    note = f"The last generation is {ratio:,.0f}% of the long-term mean" if pd.notna(ratio) else ""
    whose = ", all lines" * is_cyclic
    if pd.notna(change):
        yield Tile(f"Change over three generations{whose}", f"{change:+,.0f}%", note, is_old=is_old)
    elif note:
        yield Tile(f"Against the long-term mean{whose}", f"{ratio:,.0f}%", is_old=is_old)


def describe_goal(stock: pd.Series) -> str:
    """Return a stock's escapement goal in words, such as "goal of 400 to 900"; "" if it has none."""
    lower, upper = (
        f"{end:,.0f}" if pd.notna(end) else "" for end in stock[["goal_lower", "goal_upper"]]
    )
    if lower and upper:
        return f"goal of {lower} to {upper}"
    return f"goal of at least {lower}" if lower else f"goal of at most {upper}" * bool(upper)


def _describe_interval(fit: Results, term: str) -> str:
    """Return a term's 80% interval in words, or "" if it has none."""
    if (ends := fit.find_estimate(term)) is None or pd.isna(ends["lower"]):
        return ""
    return f"80% interval {format_number(ends['lower'])} to {format_number(ends['upper'])}"


def _build_forecast_tile(fit: Results, year: int) -> Tile:
    terms = fit.read("estimates", selected=True).set_index("term")["estimate"]
    is_past = terms["forecast_year"] < year
    label = f"Forecast for {terms['forecast_year']:.0f}" + ", a year that is past" * bool(is_past)
    note = f"The run, with any known harvest\n{_describe_interval(fit, 'forecast_80')}".strip()
    return Tile(label, format_number(terms["forecast"]), note, is_old=bool(is_past))


def _build_season_tile(fit: Results) -> Tile:
    verdict = fit.read("verdicts", subject="in_season").iloc[0]
    terms = fit.read("estimates").set_index("term")["estimate"]
    last_count, stage = fit.read("candidates")["spec"].iloc[0], fit.options["life_stage"]
    last_count = json.loads(last_count)["as_of"]
    # Label the run with one year, as the forecast's tile does, even if its season spans two.
    year, season = str(verdict["year"]), name_season(fit)
    run_name = year + f" ({stage})" * (stage != "adult")
    season_note = f"\nThe season of {season}" if season != year else ""
    counted = f"{terms['count_to_date']:,.0f}"
    is_old = days_since(last_count) > STALE_COUNT_DAYS + 1
    if "projected_total" not in terms:
        note = f"By {last_count}: {verdict['verdict']}"
        return Tile(f"Counted in {run_name}", counted, note + season_note, is_old=is_old)
    note = f"{_describe_interval(fit, 'projected_total_80')}\n{counted} counted by {last_count}"
    if verdict["verdict"] == "goal met":
        note = f"The goal is met\n{note}"
    elif "p_goal" in terms:
        note = f"Chance of meeting the goal: {format_chance(terms['p_goal'])}\n{note}"
    total = format_number(terms["projected_total"])
    return Tile(f"Projected count for {run_name}", total, note + season_note, is_old=is_old)


def _describe_other_statuses(connection: Connection, stock: pd.Series) -> Iterator[Block]:
    """Yield a caveat if another analysis, or another brood line, has another status."""
    others = query_frame(
        connection,
        f"""select distinct analysis, brood_line, verdict, year from {with_all_columns("verdicts")}
        where subject = 'status' and stock = ? and species = ? and verdict != ? order by all""",
        *stock[["stock", "species", "zone"]],
    )
    lines = [
        f"By the analysis {analysis}, {f'the {line} line' if isinstance(line, str) else 'it'} is "
        f"{verdict} in {year}."
        for analysis, line, verdict, year in others.to_numpy()
    ]
    if lines:
        yield Text("\n".join(lines), TextStyle.CAVEAT)
