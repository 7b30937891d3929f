"""Finds the layout that a table is in, and so turns it into a `MappedTable`."""

from collections.abc import Sequence
from dataclasses import replace

from warehouse.reading import labels
from warehouse.reading.mapping import MappedTable, check_complete, match_columns, pick
from warehouse.reading.plugins import Agency, Kind
from warehouse.reading.request import Request
from warehouse.reading.selection import apply_keep, drop_totals
from warehouse.reading.table import Table


def map_table(
    table: Table, kind: Kind, agencies: Sequence[Agency], request: Request
) -> MappedTable:
    """Put the table's rows of data under the kind's column names, by the first layout that fits.

    Ditto marks are filled in, and totals and rows that `keep` does not want are left out. The agencies'
    layouts are tried before the kind's. Refuses a table that lacks a required column.
    """
    table = apply_keep(labels.fill_dittos(table, request), request)
    for agency in agencies:
        if check := agency.checks.get(kind.name):
            check(table, request)
    publisher = next((a for a in agencies if a.signature and table.has(*a.signature)), Agency())
    found = match_columns(table, request, publisher.headings)
    table = drop_totals(table, found, request)
    layouts = [layout for agency in agencies for layout in agency.layouts.get(kind.name, ())]
    attempts = (layout(table, found, request) for layout in (*layouts, *kind.layouts))
    mapped = next(filter(None, attempts), None) or pick(table, found)
    mapped = replace(mapped, text=mapped.text.filter(kind.names), ignored=publisher.ignored)
    if "species" in mapped.headings:
        labels.check_species_codes(mapped, request)
        mapped = labels.split_species(mapped, request)
    check_complete(mapped, request)
    return mapped
