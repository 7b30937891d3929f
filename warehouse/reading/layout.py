"""Finds the layout that a table is in, and so turns it into a `MappedTable`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from warehouse.reading import labels
from warehouse.reading.groups import stack_groups
from warehouse.reading.guessing import guess_columns
from warehouse.reading.headings import column_key
from warehouse.reading.mapping import MappedTable, Positions, match_columns, pick
from warehouse.reading.plugins import Agency, Kind
from warehouse.reading.request import Request
from warehouse.reading.selection import apply_keep, drop_totals
from warehouse.reading.suggestions import check_complete
from warehouse.reading.sums import add_listed_columns
from warehouse.reading.table import Table


def map_table(
    table: Table, kind: Kind, agencies: Sequence[Agency], request: Request
) -> MappedTable:
    """Put the table's rows of data under the kind's column names, by the first layout that fits.

    Ditto marks are filled in, and totals and rows that `keep` does not want are left out. The agencies'
    layouts are tried before the kind's. Refuses a table that lacks a required column.
    """
    table = apply_keep(stack_groups(labels.fill_dittos(table, request), request), request)
    for agency in agencies:
        if check := agency.checks.get(kind.name):
            check(table, request)
    publisher = next((agency for agency in agencies if agency.publishes(table)), Agency())
    table, found = _find_columns(table, publisher, request)
    layouts = [layout for agency in agencies for layout in agency.layouts.get(kind.name, ())]
    attempts = (layout(table, found, request) for layout in (*layouts, *kind.layouts))
    mapped = next(filter(None, attempts), None) or pick(table, found)
    mapped = replace(mapped, text=mapped.text.filter(kind.names), ignored=publisher.ignored)
    mapped = labels.recode_headings(labels.close_year_spans(mapped, request), request)
    if "species" in mapped.positions:
        mapped = labels.split_species(labels.read_species_codes(mapped, request), request)
    check_complete(mapped, request)
    return mapped


def _find_columns(table: Table, publisher: Agency, request: Request) -> tuple[Table, Positions]:
    """Return the table with its sums and recoded words but no totals, and where our columns are."""
    options = request.options
    # The settings may name parts of sums, ages and stocks. Those are not columns of ours.
    named = set(options.named_headings) - {*options.keep, *map(str, options.columns.values())}
    keys = set(map(column_key, named))
    others = [
        position
        for position, key in enumerate(map(column_key, table.headings))
        if key in keys or (publisher.ignored and re.search(publisher.ignored, key))
    ]
    found = match_columns(table.using(*others), request, publisher.headings)
    found = guess_columns(table.using(*others), found, request)
    table = labels.recode_cells(labels.strip_year_marks(table, found, request), found, request)
    table = drop_totals(table, found, request)
    table, sums = add_listed_columns(table, request)
    return table, {**found, **sums}
