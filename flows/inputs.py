"""Everything that a release depends on, gathered quickly enough to tell that nothing has changed."""

import datetime as dt
import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path

from flows.environment import LIBRARIES
from flows.logs import progress
from warehouse import fingerprint
from warehouse.downloads.fetch import NOT_DOWNLOADED, fetch_sources
from warehouse.loading.dbt_files import DbtFiles, read_dbt_files
from warehouse.loading.discover import InputFile, discover_files, hash_files, warn_of_stale_files
from warehouse.notices import Code, Notice
from warehouse.releases.store import Release, current_release
from warehouse.settings.load import parse_settings
from warehouse.settings.schema import Settings
from warehouse.settings.sources import ReadOptions
from warehouse.workspace import DBT_FOLDER, Workspace

_PACKAGES = ("warehouse", "dbt_project", "expectations", "models_py", "flows")
_NOT_IN_A_RELEASE = {"schedule", "alerts", "downloads", "fitting", "history", "prefect"}
_COUNTS_SETTLE_DAYS = 32
"""A season counts as going on for a while after its last count: see marts.run_timing."""


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The settings and files that a refresh builds from."""

    settings: Settings
    settings_text: bytes
    files: list[InputFile]
    dbt_files: DbtFiles
    previous: Release | None
    notices: list[Notice] = field(default_factory=list)
    """Failed downloads and stale sources. They concern this refresh, and are no part of a release."""

    def full_fingerprint(self, release: Release) -> str:
        """Hash the files, settings, code, libraries and date. Until it changes, `release` is up to date.

        The date counts by its year. It counts by its day if the release has recent counts or future
        dates.
        """
        today, days = dt.date.today(), _COUNTS_SETTLE_DAYS
        if release.last_count_date:
            days = min(days, (today - dt.date.fromisoformat(release.last_count_date)).days)
        has_future_dates = any(notice.code == Code.FUTURE_DATE for notice in release.notices)
        return fingerprint.of_values(
            self.user_fingerprint(),
            days,
            today if has_future_dates else today.year,
            hash_code(),
        )

    def user_fingerprint(self) -> str:
        """Hash the files, and the settings that affect a release. A rollback holds until this changes.

        It is stored, so an upgrade must not change it for the same files and settings.
        """
        files = [(file.source_key, file.sha256, _lasting_text(file.problem)) for file in self.files]
        settings = self.settings.model_dump_json(exclude=_NOT_IN_A_RELEASE)
        own = [(name, hashlib.sha256(text).hexdigest()) for name, text in self.dbt_files.items()]
        return fingerprint.of_values(settings, files, *own)


def hash_code(*, afresh: bool = False) -> str:
    """Hash the code and the libraries that build a release, as this process first found them or `afresh`."""
    folders = [Path(__file__).parent.parent / package for package in _PACKAGES]
    code, libraries = fingerprint.of_code, fingerprint.of_libraries
    if afresh:
        return fingerprint.of_values(code.__wrapped__(*folders), libraries.__wrapped__(*LIBRARIES))
    return fingerprint.of_values(code(*folders), libraries(*LIBRARIES))


def _lasting_text(problem: Notice | None) -> str:
    """Return a file's problem as text that does not depend on how tonight's download failed."""
    if problem and problem.code == Code.FAILED_DOWNLOAD:
        problem = replace(problem, text=NOT_DOWNLOADED)
    return str(problem or "")


def gather_inputs(workspace: Workspace, *, offline: bool = True, force: bool = False) -> Inputs:
    """Read the settings, download the sources unless offline, and hash every input file."""
    text = workspace.settings_file.read_bytes()
    settings = parse_settings(text)
    current = current_release(workspace)
    fetched = fetch_sources(workspace, settings, progress.info, offline=offline, force=force)
    files = hash_files(discover_files(workspace, settings, fetched.files))
    return Inputs(
        settings=settings,
        settings_text=text,
        files=files,
        dbt_files=read_dbt_files(workspace.root / DBT_FOLDER),
        previous=current.release if current else None,
        notices=[*fetched.notices, *warn_of_stale_files(settings, files)],
    )


def inputs_from_archive(
    workspace: Workspace, release: Release, settings: bytes, dbt_files: DbtFiles
) -> Inputs:
    """Return inputs that point to a release's archived files, with these settings and dbt files."""
    files = [
        InputFile(
            label=version.label,
            options=ReadOptions(**version.options),
            path=version.archived_path(workspace),
            priority=version.priority,
            source=version.source,
            sha256=version.sha256,
            is_download=version.is_download,
            occurrence=version.occurrence,
        )
        for version in release.files
    ]
    return Inputs(
        settings=parse_settings(settings),
        settings_text=settings,
        files=files,
        dbt_files=dbt_files,
        previous=release,
    )
