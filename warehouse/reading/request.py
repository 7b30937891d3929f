"""One reading of one file: what was asked for, and what was noticed on the way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from warehouse.notices import Code, Notice, Place, Severity
from warehouse.reading.options import Correction, FileOptions
from warehouse.reading.schema import Schema


@dataclass(frozen=True, kw_only=True)
class Request:
    """What every stage of reading needs to know, and the list that it adds its notices to."""

    place: Place
    """The file as the user calls it, and the member of a zip file that is being read."""
    schema: Schema
    options: FileOptions
    header_words: frozenset[str] = frozenset()
    """The keys of headings that mark a row as the header."""
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    corrections: Sequence[Correction] = ()
    kind_setting: Any = None
    """The value of the setting that `schema.setting` names."""
    path_in_settings: str = ""
    """What a [[sources]] entry has to call the file, if that is not its name in `place`."""
    notices: list[Notice] = field(default_factory=list)
    guessed: dict[str, str] = field(default_factory=dict)
    """The heading of each of our columns that `guessing` found."""

    def afresh(self, options: FileOptions) -> "Request":
        """Return a request to read the same file with these options, with nothing noticed yet."""
        return replace(self, options=options, notices=[], guessed={})

    def note(
        self, code: Code, text: str, remedy: str = "", severity: Severity = Severity.NOTE
    ) -> None:
        """Record something that was noticed or done, unless it is already recorded."""
        if (notice := Notice(code, text, remedy, severity, self.place)) not in self.notices:
            self.notices.append(notice)

    def warn(self, code: Code, text: str, remedy: str = "") -> None:
        """Record something that the user should look at."""
        self.note(code, text, remedy, Severity.WARNING)
