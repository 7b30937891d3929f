"""Finds the layout that a table is in."""

from collections.abc import Callable

from warehouse.reading.layouts import agencies, by_age, environment, gauges, labels, months, wide
from warehouse.reading.layouts.mapping import Cells, complete, match_columns, pick
from warehouse.reading.layouts.selection import kept, without_totals
from warehouse.reading.request import Request
from warehouse.reading.table import Table

Layout = Callable[[Table, dict[str, int], Request], Cells | None]

# The first layout that knows the table takes it. A table that none knows is taken as tidy.
_LAYOUTS: dict[str, tuple[Layout, ...]] = {
    "weir_counts": (agencies.dart, wide.days_by_year, wide.by_species, wide.split_date),
    "annual_counts": (wide.by_year, wide.by_species),
    "escapement": (agencies.nuseds, wide.by_year, wide.by_species),
    "ages": (by_age.ages,),
    "brood_tables": (by_age.brood_table,),
    "environment": (
        gauges.usgs_rdb, gauges.usgs_ogc, gauges.ghcn_daily, gauges.ghcn_csv, gauges.hydat,
        gauges.water_survey, gauges.water_survey_table, environment.seasons, environment.by_month,
        environment.by_series,
    ),
}  # fmt: skip


def cells_of(table: Table, request: Request) -> Cells:
    table = kept(labels.without_dittos(table, request), request)
    agencies.check_count_types(table, request)
    found = match_columns(table, request, agencies.known_headings(table, request))
    table = without_totals(table, found, request)
    for layout in _LAYOUTS.get(request.kind.name, ()):
        if cells := layout(table, dict(found), request):
            break
    else:
        cells = pick(table, found)
    agencies.check_species_codes(table, found, request)
    labels.split_species(cells, request)
    months.settle_water_years(cells)
    complete(cells, request)
    return cells
