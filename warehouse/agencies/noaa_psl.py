"""NOAA's Physical Sciences Laboratory: monthly climate indices."""

from warehouse.kinds.environment.bare_numbers import has_title, split_lines, tabulate
from warehouse.reading.decode import damaged
from warehouse.reading.toolkit import Agency, Request, Service, Table, try_number

_HOST = "https://psl.noaa.gov"


def _read_index(text: str, request: Request) -> Table | None:
    """Return a PSL index as a table of years by months, or None for any other text.

    The file has its first and last year, one row per year, the missing-value code, and then prose.
    Cells with that code are blanked. A file that ends too early is refused.
    """
    lines = split_lines(text, request)
    if not has_title(lines):
        return None
    numbers, rows = list(lines), list(lines.values())
    first_year, last_year = rows[0]
    end = next((i for i, row in enumerate(rows) if len(row) == 1), None)
    if not end or try_number(rows[end - 1][0]) != (try_number(last_year) or -1):
        raise damaged(
            f"promises the years {first_year} to {last_year} and then a missing-value code, "
            "but ends before them",
            numbers[0],
        )
    return tabulate({n: lines[n] for n in numbers[1:end]}, missing=try_number(rows[end][0]))


AGENCY = Agency(formats={"environment": (_read_index,)})
SERVICES = {
    "npi": Service("environment", _HOST, "/data/correlation/np.data"),
    "mei": Service("environment", _HOST, "/enso/mei/data/meiv2.data"),
}
