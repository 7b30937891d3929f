"""What a sheet says by its arrangement: merged cells, tiers of headings, sections, more tables."""

import re

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.groups import Groups, find_groups
from warehouse.reading.headings import (
    as_fish,
    as_year,
    column_key,
    count_known_headings,
    heading_tiers,
)
from warehouse.reading.parsers.dates import is_date, is_year
from warehouse.reading.parsers.numbers import is_number
from warehouse.reading.request import Request
from warehouse.reading.table import Grid
from warehouse.run_timings import known_timing
from warehouse.wording import listed, quoted, quoted_list

Rows = dict[int, list[str]]
_PERIOD = re.compile(r".*(year|yr|date)|by|brood|month|day|age")
_MEASURE = re.compile(r"(?i)harvest|catch|escapement|cum(ul\w*)?\.?|daily|(up|down)stream")
_PLACE = re.compile(r"\b(River|Creek|Lake|Fork|Bay|Weir|Dam|R\.|Cr\.|RIVER|CREEK|LAKE)(\W+\w+)?$")
_JOIN_HEADINGS = 'Join them into one row of headings, such as "Coho jacks"'


def holds_data(row: list[str]) -> bool:
    """Return whether any cell of a row is a number or a date."""
    return any(
        is_number(cell) or is_date(cell) or is_year(cell) for cell in row if 0 < len(cell) < 50
    )


def fill_merged(body: Rows, headings: list[str], grid: Grid, request: Request) -> None:
    """Copy a merged name, year or age into each of its rows of `body`, in place.

    A merged amount stays in the first row alone, with a warning.
    """
    for top, bottom, position in grid.merged:
        if top not in body or position >= len(headings) or not (text := body[top][position]):
            continue
        if is_number(text) and not _PERIOD.fullmatch(column_key(headings[position])):
            request.warn(
                Code.UNCLEAR_LAYOUT,
                f"a figure under {quoted(headings[position])} is merged over several rows, and "
                "was given to the first alone",
                "Unmerge it to share it out",
            )
            continue
        for number in range(top + 1, bottom + 1):
            if number in body:
                body[number][position] = text


def _divides(label: str) -> bool:
    """Return whether a label names a kind of fish or of count, and so changes what lies under it."""
    return bool(as_fish(label) or _MEASURE.fullmatch(label))


def join_tiers(rows: Rows, header_row: int, request: Request) -> tuple[int, Groups]:
    """If the header is in tiers, with groups over their headings, join them in `rows` as the lowest.

    A row between the two may repeat one label. Returns the header's row, and the groups or {}.
    """
    for up, down in ((0, 1), (0, 2), (1, 0), (2, 0))[: 2 if request.options.header_row else 4]:
        top, bottom = header_row - up, header_row + down
        upper, lower = rows.get(top, []), rows.get(bottom, [])
        between = {
            cell for number in range(top + 1, bottom) for cell in rows.get(number, []) if cell
        }
        is_plain = len(between) < 2 and not any(map(_divides, between))
        if is_plain and not holds_data(lower) and (groups := find_groups(upper, lower)):
            above = [*upper, *[""] * len(lower)]
            rows[bottom] = [
                " ".join(groups[i]) if i in groups else heading or above[i]
                for i, heading in enumerate(lower)
            ]
            for number in range(top, bottom):
                rows.pop(number, None)
            return bottom, groups
    return header_row, {}


def check_tiers(rows: Rows, header_row: int, request: Request) -> None:
    """Refuse headings in two rows, since only one row would be read.

    The row below the header is refused if it names kinds of fish or of count. The row above is refused
    if it names several such kinds or years. Other labels there may get a warning. Setting `header_row`
    turns off the check of the row above.
    """
    headings, upper, lower = (rows.get(header_row + step, []) for step in (0, -1, 1))
    if (
        not request.schema.is_descriptive
        and sum(map(bool, lower)) > 1
        and any(map(_divides, lower))
        and not holds_data(lower)
        and (not lower[0] or (lower != headings and count_known_headings(lower, request)))
    ):
        raise Refusal(
            Code.UNCLEAR_LAYOUT,
            f"continues the headings of row {header_row}",
            _JOIN_HEADINGS,
            row=header_row + 1,
        )
    labels = [cell for cell in upper[1 : len(headings)] if cell]
    if request.options.header_row or not labels or (upper[0] and len(labels) == 1):
        return
    if upper[0].startswith("#") or any(cell.endswith(":") for cell in upper):
        return
    remedy = f"{_JOIN_HEADINGS}. If row {header_row - 1} does not matter, set `header_row = {header_row}`"
    dividing = [label for label in labels if _divides(label) or as_year(label)]
    if len(set(dividing)) > 1:
        raise Refusal(
            Code.UNCLEAR_LAYOUT,
            f"has headings in two rows: {quoted_list(labels)} stand over those below",
            remedy,
            row=header_row - 1,
        )
    if dividing or len(set(labels)) > 1:
        request.warn(Code.IGNORED_ROWS, f"ignored {quoted_list(labels)} above the headings", remedy)


def check_one_table(body: Rows, headings: list[str], request: Request) -> None:
    """Refuse a second, different header, under which the columns would mean something else."""
    starts = {cell.lower() for cell in headings if cell and not is_number(cell)}
    enough = min(2, count_known_headings(headings, request))
    for number, row in body.items():
        first = next(cell for cell in row if cell)
        is_widths = first == "5s"  # The RDB format has field widths under each header.
        if (first.lower() not in starts and not is_widths) or number == next(reversed(body)):
            continue
        if is_widths or (sum(map(bool, row)) > 1 and count_known_headings(row, request) >= enough):
            raise Refusal(
                Code.UNCLEAR_LAYOUT,
                "starts a second table, with other headings",
                "Keep one table per file. For gauges, download one site at a time",
                row=number,
            )


def check_section_titles(
    labels: dict[int, str], body: Rows, headings: list[str], request: Request
) -> None:
    """Refuse titles between rows that divide the data by species or place, and warn of others.

    `labels` are the rows that have one cell of text, and data below them.
    """
    keys = set(map(column_key, [*headings, *request.options.columns]))
    lacks = {
        column.name
        for column in request.schema.columns
        if not keys & {word for tier in heading_tiers(column) for word in tier}
    }
    for number, label in labels.items():
        if number < next(iter(body)):
            continue  # A first section has no other to be mixed with.
        fish = as_fish(label.rstrip(":")) or ({"run_timing": ""} if known_timing(label) else {})
        if (
            any(name in lacks or name not in request.schema.names for name in fish)
            or _MEASURE.fullmatch(label.rstrip(":"))
            or ("stock" in lacks and len(label.split()) < 6 and _PLACE.search(label))
        ):
            raise Refusal(
                Code.MIXED_ROWS,
                f"{quoted(label)} heads a section, whose rows would be mixed with the others",
                "Put it in a column, on each of its rows. If it is a remark, list it in `skip_rows`",
                row=number,
            )
    if labels:
        request.warn(
            Code.IGNORED_ROWS,
            f"left out {quoted_list(labels.values(), 3)} among the data, in rows {listed(labels)}",
            "Put a section's title in a column, and a remark in `skip_rows`",
        )
