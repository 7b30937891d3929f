"""Tables with a column per stock."""

from warehouse.reading.context import measure_in_context
from warehouse.reading.groups import find_stock_columns
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Severity,
    Table,
    as_setting,
    heading_words,
    holds_numbers,
    name_key,
    quoted_list,
    require_column,
    stack,
)
from warehouse.reading.words import PLACES, STATISTICS

_BESIDE_STOCKS = STATISTICS | {"total", "all", "year", "month", "week", "day", "doy"}


def stack_stock_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Stack the columns that `stock_columns` names, or else those that are plainly a stock each.

    Returns None if the table has no such columns. Refuses it if they may be stocks, or may not.
    """
    for name, headings in request.options.stock_columns.items():
        positions = [require_column(heading, table, "stock_columns") for heading in headings]
        return _stack(table, found, name, positions)
    schema, stated = request.schema, request.options.values.get("stock")
    positions = find_stock_columns(table, found)
    if len(positions) < 2 or found.keys() & {"stock", *schema.fish}:
        return None
    if table.cells[sorted(set(found.values()))].duplicated().mean() > 0.1:
        return None  # Such a table has one row per year or day.
    headings = [table.headings[position] for position in positions]
    has_places = any(heading_words(heading) & PLACES for heading in headings)
    if stated and not any(name_key(stated) in name_key(heading) for heading in headings):
        return None
    measure = measure_in_context(table, request)
    name = measure if measure in schema.fish else schema.fish[0]
    others = [
        table.headings[position]
        for position in table.using(*positions).free_positions(found)
        if table.headings[position]
        and holds_numbers(table.cells[position])
        and not heading_words(table.headings[position]) & _BESIDE_STOCKS
    ]
    are_names = has_places or all(
        heading[0].isupper() and not heading.isupper() for heading in headings
    )
    settings = {"stock_columns": {name: headings}}
    if not are_names or name != schema.fish[0] or len(others) >= len(headings):
        raise table.refusal(
            Code.UNCLEAR_COLUMN,
            f"has no {schema.fish[0]} column, but {quoted_list(headings)} may each be a stock",
            "If they are, list them in `stock_columns`. If not, name the right one in `columns`",
        ).offering(settings)
    is_plain = has_places and not others
    request.note(
        Code.GUESSED_COLUMN,
        f"took each of {quoted_list(headings)} as the {name} of a stock"
        + f", but not {quoted_list(others)}" * bool(others),
        "" if is_plain else f"Confirm or correct that with {as_setting(**settings)}",
        Severity.NOTE if is_plain else Severity.WARNING,
    )
    return _stack(table, found, name, positions)


def _stack(table: Table, found: Positions, name: str, positions: list[int]) -> MappedTable:
    """Stack these columns as our column `name`. A lone column such as `cv` cannot serve them all."""
    shared = {key: i for key, i in found.items() if key not in ("stock", "cv", name)}
    return stack(table, shared, name, {i: {"stock": table.headings[i]} for i in positions})
