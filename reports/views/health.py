"""A release's problems, warnings and failed checks, grouped by what to do about them."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from reports.blocks import Block, TableBlock, TableKind, Text, TextStyle
from warehouse.notices import Code, Notice, problem_texts, warning_texts
from warehouse.releases.runs import FailedCheck

MAX_SHOWN = 8


class Action(NamedTuple):
    """What to do about the notices with some codes."""

    heading: str
    advice: str
    codes: tuple[Code, ...]


CORRECT_FILE = Action(
    "Correct the file, or say how to read it",
    "Try it with `broodline read`. A refused file's last accepted version stays in use.",
    (
        *(Code.MISSING_FILE, Code.MISPLACED_FILE, Code.UNREADABLE_FILE, Code.CUT_SHORT),
        *(Code.OVER_LIMIT, Code.NO_DATA, Code.UNCLEAR_LAYOUT, Code.MISSING_COLUMN),
        *(Code.UNCLEAR_COLUMN, Code.BAD_VALUE, Code.MIXED_ROWS, Code.REPEATED_ROWS),
    ),
)
CHECK_FIGURES = Action(
    "Check these figures against their source",
    "They are in use as they stand. If one is wrong, correct the file or add a correction to the settings.",
    (Code.DOUBTFUL_VALUE, Code.FUTURE_DATE, Code.FAILED_CHECK),
)
CONFIRM_READING = Action(
    "Confirm that the file was read as you meant",
    "Broodline had to choose. If it chose rightly, there is nothing to do.",
    (
        *(Code.GUESSED_ENCODING, Code.GUESSED_COLUMN, Code.IGNORED_COLUMNS, Code.IGNORED_ROWS),
        *(Code.TAKEN_AS_MISSING, Code.UNCLEAR_NOTATION, Code.UNITS, Code.SEVERAL_RUNS),
        *(Code.CUMULATIVE_COUNTS, Code.UNFINISHED_BROODS, Code.REPAIRED),
    ),
)
DECIDE = Action(
    "Decide which figures are right",
    "These contradict each other, or have left their files.",
    (Code.CONFLICTING_FILES, Code.SET_ASIDE, Code.REMOVED_FIGURES),
)
ACTIONS = (
    CORRECT_FILE,
    DECIDE,
    Action(
        "Review the settings",
        "They are in `broodline.toml`, and your own dbt models are in `dbt/`.",
        (Code.UNMATCHED_SETTING, Code.NOTHING_FITTED, Code.FAILED_FIT, Code.FAILED_DBT),
    ),
    Action(
        "Check the downloads and the server",
        "These are for whoever runs Broodline. A source's last good copy stays in use.",
        (Code.FAILED_DOWNLOAD, Code.STALE, Code.FAILED_ALERT, Code.FAILED_CLEANUP),
    ),
    CHECK_FIGURES,
    CONFIRM_READING,
    Action("Refresh to sort these", "An earlier version recorded them.", (Code.UNCLASSIFIED,)),
)


def choose_action(notice: Notice) -> Action:
    """Return what to do about a notice. A file that was refused needs correcting, whatever the doubt was."""
    action = next(action for action in ACTIONS if notice.code in action.codes)
    return (
        CORRECT_FILE if notice.is_problem and action in (CHECK_FIGURES, CONFIRM_READING) else action
    )


def build_check_blocks(check: FailedCheck, style: TextStyle) -> Iterator[Block]:
    """Yield a failed check's message, and a folded table of the rows that failed it."""
    yield Text(check.message, style)
    if len(rows := pd.DataFrame(json.loads(check.offending_rows))):
        first = f" (the first {len(rows)})" if len(rows) != check.n_failed else ""
        title = f"Rows flagged by {check.check_name.replace('_', ' ')}{first}"
        yield TableBlock(title, rows, is_folded=True, kind=TableKind.COUNTS)


def build_action_blocks(
    notices: Sequence[Notice], checks: Sequence[FailedCheck]
) -> Iterator[Block]:
    """Yield a heading and advice for each action, then its problems, its warnings and any failed checks."""
    by_message = {text: one for one in notices for text in (one.text, str(one))}
    # The warnings from reading are among the notices already, each under its own code.
    checks = [check for check in checks if check.check_name != "reading_files"]
    twins = [by_message.get(check.message) for check in checks]
    for action in ACTIONS:
        own = [
            one
            for one in dict.fromkeys(notices)
            if choose_action(one) is action and one not in twins
        ]
        problems, warnings = problem_texts(own), warning_texts(own)
        failed = [
            (check, TextStyle.PROBLEM if twin and twin.is_problem else TextStyle.CAVEAT)
            for check, twin in zip(checks, twins, strict=True)
            if _choose_check_action(check, twin) is action
        ]
        if not (total := len(problems) + len(warnings) + len(failed)):
            continue
        yield Text(f"{action.heading} ({total:,})", TextStyle.HEADING)
        yield Text(action.advice, TextStyle.CAPTION)
        yield from (Text(problem, TextStyle.PROBLEM) for problem in problems)
        yield from (Text(warning, TextStyle.CAVEAT) for warning in warnings[:MAX_SHOWN])
        if more := warnings[MAX_SHOWN:]:
            yield TableBlock(f"{len(more):,} more", pd.DataFrame({"message": more}), is_folded=True)
        for check, style in failed:
            yield from build_check_blocks(check, style)


def _choose_check_action(check: FailedCheck, twin: Notice | None) -> Action:
    """Return what to do about a failed check. `twin` is any notice that has the same message."""
    return choose_action(twin) if twin and twin.code != Code.UNCLASSIFIED else CHECK_FIGURES
