"""Tells the user which of a file's columns were left unread."""

import difflib
import re

from warehouse.notices import Code
from warehouse.reading import contents
from warehouse.reading.headings import column_key
from warehouse.reading.mapping import MappedTable
from warehouse.reading.request import Request
from warehouse.reading.words import heading_words
from warehouse.wording import listed, quoted

_MOST_NAMED = 100


def report_unread(mapped: MappedTable, request: Request) -> None:
    """Note the unread columns, and warn of any whose heading is nearly the name of an absent column.

    A column without a heading is named only if it holds something other than row numbers.
    """
    table = mapped.table
    unread = [
        position
        for position in mapped.unread_positions
        if (table.headings[position] or _holds_figures(mapped, position))
        and column_key(table.headings[position]) not in map(column_key, request.options.keep)
    ]
    names = [*map(table.describe, unread), *map(quoted, table.skipped_headings)]
    if names:
        request.note(Code.IGNORED_COLUMNS, f"ignored the columns {listed(names, _MOST_NAMED)}")
    if mapped.stacked or request.schema.whole_records:
        return
    given = {*mapped.text, *request.options.values, *request.options.columns}
    for name in (name for name in request.schema.names if name not in given and len(name) > 4):
        for heading, texts in mapped.unread.items():
            bare = column_key(re.sub(r"[(\[].*", "", heading))
            is_near = difflib.SequenceMatcher(None, bare, column_key(name)).ratio() >= 0.85
            is_named = is_near and heading_words(heading) > heading_words(name)
            if is_near and not is_named and name != "run_timing" and contents.filled_texts(texts):
                request.warn(
                    Code.IGNORED_COLUMNS,
                    f"ignored the column {quoted(heading)}",
                    f"If it is {name}, name it in `columns`, with a `scale` for any other unit",
                )


def _holds_figures(mapped: MappedTable, position: int) -> bool:
    texts = contents.filled_texts(mapped.table.cells[position])
    return texts != [str(number) for number in range(1, len(texts) + 1)]
