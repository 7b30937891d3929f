"""What a file's name and title say about its figures."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.reading.words import heading_words


def file_stem(request: Request) -> str:
    """Return the name of the file or zip member, without its folders and its extension."""
    return PurePosixPath((request.place.part or request.place.file).replace("\\", "/")).stem


def context_words(table: Table, request: Request, more: Sequence[str] = ()) -> list[str]:
    """Return the words of the file's title, of its name and of any `more` texts, in lower case."""
    text = " ".join([table.title[:2000], file_stem(request), *more])
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def measure_in_context(table: Table, request: Request) -> str | None:
    """Return "harvest" or "run" if the title and the file's name speak of that, and not of escapement."""
    words = frozenset().union(*map(heading_words, context_words(table, request)))
    if words & {"escapement", "spawners"}:
        return None
    if "harvest" in words:
        return "harvest"
    is_run = "return" in words or ("run" in words and bool(words & {"size", "total"}))
    return "run" if is_run else None
