"""How a stock's main estimates have moved from one release to the next, and why."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reports.blocks import Block, TableBlock, Text, TextStyle
from reports.labels import candidate_label, term_label
from reports.results import query_frame
from warehouse.database import Connection
from warehouse.names import name_key
from warehouse.wording import format_distinctly

MAIN_TERMS = ["s_msy", "s_gen", "recent_spawners", "forecast_year", "forecast", "projected_total"]
MAX_REFRESHES = 3
MAX_REVISIONS = 5
NO_CAUSE = "not recorded. It may be a new version of Broodline, or a count that has become complete"
# An earlier release lacks the two columns that are added here.
_MOVES_SQL = """
    select run_id, changed_at, stock, species, analysis, brood_line, term, previous_estimate, estimate,
        relative_change, previous_candidate, candidate, cause
    from (from history.estimates union all by name
        select null::varchar as cause, null::varchar as brood_line where false)
    where selected and previous_estimate is not null and term in (select unnest($1))
        and ($2 is null or (stock, species) = ($2, $3))
    order by changed_at desc, stock, species, analysis, list_position($1, term) limit 2000"""


def read_moves(
    connection: Connection, stock: str | None = None, species: str | None = None
) -> pd.DataFrame:
    """Return the moves of the main estimates, of one stock or of all, with the latest first."""
    return query_frame(connection, _MOVES_SQL, MAIN_TERMS, stock, species)


def tabulate_moves(moves: pd.DataFrame, title: str) -> TableBlock:
    """Return a folded table of the moves."""
    first = ("stock", "term", "previous_estimate", "estimate", "cause")
    last = ("relative_change", "changed_at", "analysis", "species", "brood_line")
    shown = moves[[name for name in (*first, *last) if name in moves]]
    shown = shown[shown["term"] != "forecast_year"].dropna(axis="columns", how="all")
    return TableBlock(title, shown, is_folded=True)


def build_move_blocks(connection: Connection, stock: str, species: str) -> Iterator[Block]:
    """Yield a paragraph for each of the last refreshes that moved the stock's main estimates."""
    if (moves := read_moves(connection, stock, species)).empty:
        return
    yield Text("What moved, and why", TextStyle.HEADING)
    for run_id, rows in list(moves.groupby("run_id", sort=False))[:MAX_REFRESHES]:
        lines = [f"In the refresh of {rows['changed_at'].iloc[0]:%Y-%m-%d %H:%M} UTC:"]
        lines += _list_turned_verdicts(connection, str(run_id), stock, species)
        for cause, with_cause in rows.groupby(rows["cause"].fillna(NO_CAUSE), sort=False):
            lines += [*map(_describe_move, with_cause.to_dict("records")), f"Cause: {cause}."]
        yield Text(
            "\n".join([*lines, *_describe_revisions(connection, str(run_id), stock, species)])
        )
    yield tabulate_moves(moves.drop(columns=["stock", "species"]), "Every recorded move")


def _list_turned_verdicts(
    connection: Connection, run_id: str, stock: str, species: str
) -> list[str]:
    """Return the lines of a refresh's record that say how the stock's verdicts changed."""
    changes = query_frame(connection, "select changes from ops.runs where run_id = ?", run_id)
    lines = "\n".join(changes["changes"].dropna()).splitlines()
    return [line for line in lines if line.startswith(f"{stock} ({species}")]


def _describe_move(move: dict[str, Any]) -> str:
    """Return a sentence with the estimate before and after, to as many figures as tell them apart."""
    ends = move["previous_estimate"], move["estimate"]
    if move["term"] == "forecast_year":
        label, (before, after) = "The forecast's year", (f"{end:.0f}" for end in ends)
    else:
        label, (before, after) = term_label(move["term"]), format_distinctly(*ends)
    change = "is gone" if pd.isna(move["estimate"]) else f"went from {before} to {after}"
    was, now = move["previous_candidate"], move["candidate"]
    if isinstance(was, str) and isinstance(now, str) and was != now:
        change += f", as {candidate_label(now)} replaced {candidate_label(was)}"
    return f"{label}, in {move['analysis']}, {change}."


def _describe_revisions(connection: Connection, run_id: str, stock: str, species: str) -> list[str]:
    """Return a sentence for each of the first of the stock's input figures that a refresh revised."""
    rows = query_frame(
        connection,
        "select path, key, column_name, old_value, new_value from history.revisions where run_id = ? "
        "order by all",
        run_id,
    )
    whose = f"{name_key(stock)} {species} "
    lines = [
        f"In {path}, {column.replace('_', ' ')} for {name_key(key).removeprefix(whose)} "
        + (f"went from {_show(old)} to {_show(new)}." if isinstance(new, str) else "was removed.")
        for path, key, column, old, new in rows.to_numpy()
        if name_key(key).startswith(whose)
    ]
    more = len(lines) - MAX_REVISIONS
    return lines[:MAX_REVISIONS] + [f"And {more:,} more, under Data health."] * (more > 0)


def _show(stored: str) -> str:
    """Return a revised value as people write it: "12,300" for "12300.0"."""
    try:
        return f"{float(stored):,.10g}"
    except ValueError:
        return stored
