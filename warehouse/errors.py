"""Errors whose messages are written for the user."""

from typing import Any, Self

from warehouse.notices import Code, Notice, Place, Severity


class BroodlineError(Exception):
    """A problem that the user can put right. The command prints it without a traceback."""


class SettingsError(BroodlineError):
    """The settings or options cannot be used, so nothing runs."""


class Refusal(BroodlineError):
    """One file cannot be loaded.

    Attributes:
        notice: What is wrong, where, and what to do.
        settings: The keys of [[sources]] that are likeliest to put it right; empty if none would.
    """

    exit_code = 3

    def __init__(self, code: Code, problem: str, remedy: str, **place: Any) -> None:
        super().__init__(code, problem, remedy)
        self.notice = Notice(code, problem, remedy, Severity.REFUSAL, Place(**place))
        self.settings: dict[str, Any] = {}

    def __str__(self) -> str:
        return str(self.notice)

    def at(self, **place: Any) -> Self:
        """Add to the place in the message, such as the file's name, and return this error."""
        self.notice = self.notice.at(**place)
        return self

    def offering(self, settings: dict[str, Any]) -> Self:
        """Set the settings that are likeliest to put it right, and return this error."""
        self.settings = settings
        return self
