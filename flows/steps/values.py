"""The values that the flow's tasks hand on."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from flows.inputs import Inputs
from warehouse.database import Connection, writing
from warehouse.loading.known import KnownFiles
from warehouse.notices import Notice
from warehouse.results import FitStatus
from warehouse.settings.schema import Settings
from warehouse.workspace import DATABASE_FILE, Workspace


class Build:
    """Which release is being built, and from what.

    It is not a dataclass, because Prefect would then walk through every file's record for each task.
    """

    def __init__(
        self, *, workspace: Workspace, run_id: str, inputs: Inputs, force: bool = False
    ) -> None:
        self.workspace, self.run_id, self.inputs, self.force = workspace, run_id, inputs, force

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @property
    def database(self) -> Path:
        """The new database, which nobody else reads until it is published."""
        return self.workspace.folder("build") / DATABASE_FILE

    def writing(self) -> AbstractContextManager[Connection]:
        return writing(self.database)


@dataclass(frozen=True, kw_only=True)
class LoadSummary:
    """What loading found.

    Attributes:
        known: What the next refresh must remember of the files.
        notices: The refusals, and the disagreements between files.
        warnings: The warnings from reading the files.
        cache_keys: The cached rows that were used.
        written_stocks: The stocks as the files spell them, before any alias.
        analyses: The names of the analyses, in the order to fit them.
        table_keys: By raw table, a hash that changes whenever its rows do.
        earlier_keys: The same for the earlier build that this one started from; None if there is none.
    """

    known: KnownFiles
    notices: Sequence[Notice]
    warnings: Sequence[Notice]
    cache_keys: Sequence[str]
    written_stocks: frozenset[str]
    analyses: Sequence[str]
    table_keys: Mapping[str, str]
    earlier_keys: Mapping[str, str] | None


@dataclass(frozen=True, kw_only=True)
class FitSummary:
    """How the fits of one analysis ended. Their figures are in the build's `results` tables."""

    counts: Mapping[FitStatus, int]
    n_reused: int
    notices: Sequence[Notice]
