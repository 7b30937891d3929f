"""Errors that are written for the user, and the wording they share."""

import difflib
from collections.abc import Iterable


class BroodlineError(Exception):
    """A problem that the user can put right. The command prints it without a traceback."""


class SettingsError(BroodlineError):
    """The settings cannot be used, so nothing runs."""


class Refusal(BroodlineError):
    """One file cannot be taken. Says what is wrong, where, and what to do."""

    exit_code = 3

    def __init__(
        self, problem: str, remedy: str, *, row: int | None = None, column: str | None = None
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.row = row
        self.column = column
        self.file = ""
        self.part = ""

    def __str__(self) -> str:
        place = [
            self.file,
            self.part,
            f"row {self.row}" if self.row is not None else "",
            f"column {quoted(self.column)}" if self.column else "",
        ]
        where = ", ".join(piece for piece in place if piece)
        return f"{where}{': ' if where else ''}{self.problem}. {self.remedy}."


def printable(text: str) -> str:
    """Text without the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def quoted(text: object, limit: int = 60) -> str:
    """A user's text in quotes, cut to a length that suits a message."""
    shown = str(text).replace("\n", " ")
    return '"' + printable(shown if len(shown) <= limit else shown[:limit] + "...") + '"'


def listed(items: Iterable[object], limit: int = 8) -> str:
    """The first few items, and how many more there are."""
    shown = [str(item) for item in items]
    more = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more


def counted(number: int, noun: str) -> str:
    """A number with its noun: "1 row", "2,000 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or the choices when none is near."""
    known = list(choices)
    spellings = {choice.lower(): choice for choice in known}
    near = difflib.get_close_matches(word.lower(), spellings, n=1)
    if near:
        return f"Did you mean {quoted(spellings[near[0]])}?"
    return f"Choose from: {listed(known, 24)}." if known else "There are none to choose from."
