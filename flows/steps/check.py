"""The steps that run Great Expectations: before the fits, and after them on `results`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from expectations.set_aside import list_set_aside
from flows.logs import progress
from flows.recording import ReleaseBlocked
from flows.steps.reporting import leave_table, log_notices, step
from flows.steps.values import Build, LoadSummary
from flows.tools import validate_settings
from warehouse import ops
from warehouse.database import Connection
from warehouse.notices import Code, Notice
from warehouse.releases.runs import FailedCheck
from warehouse.releases.store import unfinished_release
from warehouse.settings.unmatched import warn_of_unmatched_settings
from warehouse.wording import counted

if TYPE_CHECKING:
    from expectations.verdicts import Verdict

SUITES_FOLDER = "expectations"


@step
def check(build: Build, loaded: LoadSummary) -> list[Notice]:
    """Run Broodline's checks and those of the settings, and write the verdicts to `ops`.

    Returns the figures that were set aside, and the warnings about the settings, files and checks.
    Raises `ReleaseBlocked` if a blocking check fails. It also drops dbt's working schemas.
    """
    from expectations.declared import run_declared_check
    from expectations.validator import Validator
    from expectations.verdicts import build_reading_verdict, check_marts

    progress.info("Checking the tables")
    validator = Validator(unfinished_release(build.workspace) / SUITES_FOLDER)
    mentions = [
        one for analysis in validate_settings(build.settings) for one in analysis.mentions()
    ]
    with build.writing() as connection:
        connection.execute("drop schema staging cascade; drop schema intermediate cascade")
        verdicts = check_marts(connection, validator=validator) + [
            run_declared_check(connection, one, validator)
            for one in build.settings.checks
            if not one.is_on_results
        ]
        set_aside = list(list_set_aside(connection))
        ops.FLAGGED_STOCKS.append(connection, [one.flag() for one in set_aside if one.stock])
        _store(connection, build, [build_reading_verdict([*map(str, loaded.warnings)]), *verdicts])
        notices = [one.notice for one in set_aside]
        notices += warn_of_unmatched_settings(
            connection,
            build.settings,
            option_mentions=mentions,
            written_stocks=loaded.written_stocks,
        )
    return _conclude("checks", verdicts, [*notices, *loaded.warnings])


@step
def check_results(build: Build) -> list[Notice]:
    """Run the settings' checks of the `results` tables, as `check` runs the others."""
    from expectations.declared import run_declared_check
    from expectations.validator import Validator

    validator = Validator(unfinished_release(build.workspace) / SUITES_FOLDER)
    with build.writing() as connection:
        wanted = (one for one in build.settings.checks if one.is_on_results)
        verdicts = [run_declared_check(connection, one, validator) for one in wanted]
        _store(connection, build, verdicts)
    return _conclude("checks-of-results", verdicts, [])


def _store(connection: Connection, build: Build, verdicts: Sequence["Verdict"]) -> None:
    """Add the verdicts to `ops.checks`, and their stocks to `ops.flagged_stocks`."""
    rows = [asdict(verdict) | {"run_id": build.run_id} for verdict in verdicts]
    ops.CHECKS.append(connection, rows)
    ops.FLAGGED_STOCKS.append(connection, [stock for row in rows for stock in row["stocks"]])


def _conclude(key: str, verdicts: Sequence["Verdict"], notices: list[Notice]) -> list[Notice]:
    """Report the verdicts, and block the release or return the notices with a warning for each failure."""
    failed = [verdict for verdict in verdicts if not verdict.passed]
    blocking = [FailedCheck.from_row(asdict(one)) for one in failed if one.severity == "blocking"]
    notices = notices + [
        Notice(Code.FAILED_CHECK, one.message or "") for one in failed if one.severity != "blocking"
    ]
    log_notices(notices)
    columns = ("check_name", "table_name", "severity", "passed", "n_failed", "message")
    leave_table(
        key,
        f"{len(verdicts) - len(failed)} of {counted(len(verdicts), 'check')} passed.",
        [
            {name: getattr(verdict, name) for name in columns}
            for verdict in sorted(verdicts, key=lambda one: (one.passed, one.severity))
        ],
    )
    if blocking:
        reasons = (f"The check {one.check_name} failed. {one.message}" for one in blocking)
        raise ReleaseBlocked("\n".join(reasons), notices, blocking)
    return notices
