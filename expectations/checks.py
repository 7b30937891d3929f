"""What a data check and a suite of checks are. `suites.py` lists them."""

from dataclasses import dataclass
from enum import StrEnum, auto

from great_expectations import expectations as gx


class CheckSeverity(StrEnum):
    """What a failed check does. A blocking one stops the release, and a warning does not."""

    BLOCKING = auto()
    WARNING = auto()


@dataclass(frozen=True, kw_only=True)
class Check:
    """One rule that the rows of a query must meet, and what to tell the user if they do not.

    Attributes:
        name: Its name in `ops.checks`.
        severity: Whether a failure stops the release.
        expectation: The rule, as a Great Expectations expectation.
        problem: A sentence, without its full stop, that says what is wrong.
        remedy: A sentence, without its full stop, that says what to do.
        shown_columns: The columns of a failing row to show, after the suite's key.
    """

    name: str
    severity: CheckSeverity
    expectation: gx.Expectation
    problem: str
    remedy: str
    shown_columns: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Suite:
    """The checks that run on the rows of one query.

    Attributes:
        name: The query's file in queries/, without ".sql".
        table: The mart that failures are reported against.
        key: The columns that identify a row of the query.
        checks: The checks, in the order that they are reported.
    """

    name: str
    table: str
    key: tuple[str, ...]
    checks: tuple[Check, ...]
