"""The one type for every refusal, warning and note. Programs go by its code, never by its wording."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Any, Self

from warehouse.wording import counted, quoted


class Code(StrEnum):
    """What a notice is about. The value is the name in lower case, and is stored."""

    MISSING_FILE = auto()
    MISPLACED_FILE = auto()
    UNREADABLE_FILE = auto()
    CUT_SHORT = auto()
    OVER_LIMIT = auto()
    GUESSED_ENCODING = auto()
    NO_DATA = auto()
    UNCLEAR_LAYOUT = auto()
    MISSING_COLUMN = auto()
    UNCLEAR_COLUMN = auto()
    GUESSED_COLUMN = auto()
    IGNORED_COLUMNS = auto()
    IGNORED_ROWS = auto()
    BAD_VALUE = auto()
    DOUBTFUL_VALUE = auto()
    TAKEN_AS_MISSING = auto()
    UNCLEAR_NOTATION = auto()
    UNITS = auto()
    MIXED_ROWS = auto()
    SEVERAL_RUNS = auto()
    CUMULATIVE_COUNTS = auto()
    UNFINISHED_BROODS = auto()
    FUTURE_DATE = auto()
    REPAIRED = auto()
    REPEATED_ROWS = auto()
    CONFLICTING_FILES = auto()
    REMOVED_FIGURES = auto()
    SET_ASIDE = auto()
    UNMATCHED_SETTING = auto()
    FAILED_DOWNLOAD = auto()
    STALE = auto()
    FAILED_CHECK = auto()
    FAILED_DBT = auto()
    FAILED_FIT = auto()
    NOTHING_FITTED = auto()
    FAILED_ALERT = auto()
    FAILED_CLEANUP = auto()
    UNCLASSIFIED = auto()


MEANINGS = {
    Code.MISSING_FILE: "A file that the settings name is not there.",
    Code.MISPLACED_FILE: "A file in the inbox is in no input kind's folder.",
    Code.UNREADABLE_FILE: "A file cannot be opened, is damaged, or is not a table.",
    Code.CUT_SHORT: "A file is only the beginning of its last version, or one page of a longer reply.",
    Code.OVER_LIMIT: "A file is too large.",
    Code.GUESSED_ENCODING: "A file is not UTF-8, and does not say what it is.",
    Code.NO_DATA: "A file has no figures.",
    Code.UNCLEAR_LAYOUT: "It is not clear which sheet, row or cell holds what.",
    Code.MISSING_COLUMN: "A required column was not found.",
    Code.UNCLEAR_COLUMN: "A column could mean more than one thing.",
    Code.GUESSED_COLUMN: "A column was guessed from words in its heading, or from its contents.",
    Code.IGNORED_COLUMNS: "Columns were left unread.",
    Code.IGNORED_ROWS: "Rows, sheets or pages were left out.",
    Code.BAD_VALUE: "A cell cannot be read, or its value is impossible.",
    Code.DOUBTFUL_VALUE: "A value was kept, but may be wrong.",
    Code.TAKEN_AS_MISSING: "Values were taken as unknown.",
    Code.UNCLEAR_NOTATION: "Numbers, dates, years or ages could be read in more than one way.",
    Code.UNITS: "A unit or multiple was converted, or is not known.",
    Code.MIXED_ROWS: "Rows of different things would load as one stock or series.",
    Code.SEVERAL_RUNS: "A stock has several runs, such as spring and fall, which are kept apart.",
    Code.CUMULATIVE_COUNTS: "Daily counts are, or may be, running totals.",
    Code.UNFINISHED_BROODS: "Broods have ages that are yet to return.",
    Code.FUTURE_DATE: "A date or year is in the future.",
    Code.REPAIRED: "Ditto marks, or a spreadsheet's damage, were repaired.",
    Code.REPEATED_ROWS: "Rows of one file share a key.",
    Code.CONFLICTING_FILES: "Two files give different figures for the same thing.",
    Code.REMOVED_FIGURES: "Figures that were in the last release have been deleted from the files.",
    Code.SET_ASIDE: "Figures that cannot all be right were left out of the marts.",
    Code.UNMATCHED_SETTING: "A setting or correction matches nothing in the data.",
    Code.FAILED_DOWNLOAD: "A download failed, or has not been made yet.",
    Code.STALE: "A source or the release has not been renewed for too long.",
    Code.FAILED_CHECK: "A check failed.",
    Code.FAILED_DBT: "One of the workspace's own dbt models or tests failed, or dbt warned of it.",
    Code.FAILED_FIT: "A fit failed.",
    Code.NOTHING_FITTED: "Every fit of an analysis was skipped.",
    Code.FAILED_ALERT: "An alert could not be delivered.",
    Code.FAILED_CLEANUP: "The release is published, but tidying up after it failed.",
    Code.UNCLASSIFIED: "The notice is from an earlier version, which gave no codes.",
}


class Severity(StrEnum):
    """How much a notice matters. A refusal or a failure makes a refresh exit with code 3."""

    NOTE = auto()
    WARNING = auto()
    REFUSAL = auto()
    FAILURE = auto()


@dataclass(frozen=True)
class Place:
    """Where in the input a notice applies. Any field may be empty."""

    file: str = ""
    part: str = ""
    """The member of a zip file that holds several."""
    row: int | None = None
    column: str | None = None
    other_files: int = 0
    """How many more files gave the same notice."""

    def __str__(self) -> str:
        others = f" and {counted(self.other_files, 'other file')}" if self.other_files else ""
        row = f"row {self.row}" if self.row is not None else ""
        column = f"column {quoted(self.column)}" if self.column else ""
        return ", ".join(filter(None, [self.file + others, self.part, row, column]))


@dataclass(frozen=True)
class Notice:
    """Something that Broodline has to tell its user. `str(notice)` is the whole message.

    Attributes:
        code: What it is about.
        text: What was found.
        remedy: What to do about it; empty if there is nothing to do.
        severity: Whether it is a note, a warning, a refused file or another failure.
        place: The file, row and column, as far as they apply.
        entry: For a refused file, a [[sources]] entry that reads it, as TOML; empty if there is none.
    """

    code: Code
    text: str
    remedy: str = ""
    severity: Severity = Severity.WARNING
    place: Place = Place()
    entry: str = ""

    def __str__(self) -> str:
        message = ": ".join(filter(None, [str(self.place), _as_sentences(self.text, self.remedy)]))
        return f"{message}\n\n{self.entry}\n" if self.entry else message

    @property
    def message(self) -> str:
        """The message without the file's name or the last full stop, for a list under that file."""
        return str(self.at(file="")).removesuffix(".")

    @property
    def is_problem(self) -> bool:
        """Whether it is a refusal or a failure."""
        return self.severity in (Severity.REFUSAL, Severity.FAILURE)

    def at(self, **place: Any) -> Self:
        """Return a copy with these fields of its place changed."""
        return replace(self, place=replace(self.place, **place))

    def adding(self, sentence: str) -> Self:
        """Return a copy whose message ends with one more sentence."""
        return replace(self, remedy=_as_sentences(self.remedy, sentence))

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Rebuild a notice from what `dataclasses.asdict` made of it."""
        return cls(
            code=Code(stored["code"]),
            text=stored["text"],
            remedy=stored["remedy"],
            severity=Severity(stored["severity"]),
            place=Place(**stored["place"]),
            entry=stored.get("entry", ""),
        )


def _as_sentences(*texts: str) -> str:
    """Join the texts that are not empty, adding a full stop to each that ends in neither "." nor "?"."""
    return " ".join(text if text.endswith((".", "?")) else f"{text}." for text in texts if text)


def stored_notices(record: Mapping[str, Any]) -> list[Notice]:
    """Return the notices in a stored run or release. An older record has only lists of texts."""
    if "notices" in record:
        return list(map(Notice.from_json, record["notices"]))
    return [
        Notice(Code.UNCLASSIFIED, text, severity=severity)
        for key, severity in (("problems", Severity.FAILURE), ("warnings", Severity.WARNING))
        for text in record.get(key, [])
    ]


def once_each(notices: Iterable[Notice]) -> list[Notice]:
    """Merge the notices that differ only in their file, under the first file and a count of the others."""
    files: dict[Notice, list[str]] = {}
    for notice in notices:
        files.setdefault(notice.at(file=""), []).append(notice.place.file)
    return [one.at(file=first, other_files=len(rest)) for one, (first, *rest) in files.items()]


def problem_texts(notices: Iterable[Notice]) -> list[str]:
    """Return the messages of the refusals and failures. A refusal's message starts with "Refused"."""
    return [
        f"Refused {notice}" if notice.severity == Severity.REFUSAL else str(notice)
        for notice in notices
        if notice.is_problem
    ]


def warning_texts(notices: Iterable[Notice]) -> list[str]:
    """Return the messages of the warnings."""
    return [str(notice) for notice in notices if notice.severity == Severity.WARNING]
