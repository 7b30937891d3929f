"""Everything that a release depends on, gathered quickly enough to tell that nothing has changed."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from warehouse import fingerprint
from warehouse.downloads.copies import fetch
from warehouse.freshness import stale_files
from warehouse.loading.discover import Found, discover, hashed
from warehouse.loading.versions import Version
from warehouse.releases import Release
from warehouse.settings.load import parse_settings
from warehouse.settings.schema import Settings
from warehouse.settings.sources import ReadOptions
from warehouse.workspace import Workspace

_PACKAGES = ("warehouse", "dbt_project", "expectations", "models_py", "flows")
_NOT_IN_A_RELEASE = {"schedule", "alerts", "downloads", "fitting", "history", "prefect"}
_COUNTS_SETTLE_DAYS = 32
"""A season counts as going on for a while after its last count: see marts.run_timing."""


@dataclass(frozen=True)
class Inputs:
    settings: Settings
    settings_text: bytes
    files: list[Found]
    previous: Release | None
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """These two concern this refresh, not the release, and do not make it differ."""

    def fingerprint(self, release: Release) -> str:
        """Equal fingerprints mean that a new build would be the same as `release`."""
        root = Path(__file__).parent.parent
        days = _COUNTS_SETTLE_DAYS
        if release.last_count_date:
            days = min(
                days, (dt.date.today() - dt.date.fromisoformat(release.last_count_date)).days
            )
        return fingerprint.of_values(
            self.of_user(), days, fingerprint.of_code(*(root / p for p in _PACKAGES))
        )

    def of_user(self) -> str:
        """The fingerprint of the files and settings alone."""
        files = [(file.slot, file.sha256, file.problem) for file in self.files]
        return fingerprint.of_values(
            self.settings.model_dump_json(exclude=_NOT_IN_A_RELEASE), files
        )


def gather(
    workspace: Workspace, previous: Release | None, tell: Callable[[str], None] = print, *,
    offline: bool = True, force: bool = False,
) -> Inputs:  # fmt: skip
    text = workspace.settings_file.read_bytes()
    settings = parse_settings(text)
    fetched = fetch(workspace, settings, tell, offline=offline, force=force)
    files = hashed(discover(workspace, settings, fetched.files))
    warnings = fetched.warnings + stale_files(settings, files)
    return Inputs(settings, text, files, previous, fetched.problems, warnings)


def from_archive(workspace: Workspace, release: Release, settings: bytes) -> Inputs:
    """The files and settings of a release, as the archive holds them."""
    files = [
        Found(
            version.label, ReadOptions(**version.options), version.archived(workspace), version.priority,
            version.source, version.sha256, "", version.is_download, int(version.slot.rpartition("|")[2]),
        )
        for version in (Version(**stored) for stored in release.files)
    ]  # fmt: skip
    return Inputs(parse_settings(settings), settings, files, release)
