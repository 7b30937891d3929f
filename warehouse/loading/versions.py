"""A version of a file: its place in the archive, and its rows in the cache."""

import shutil
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from warehouse import fingerprint
from warehouse.cache import Cache
from warehouse.errors import Refusal
from warehouse.settings.sources import ReadOptions, RowRules
from warehouse.workspace import Workspace, replacing

_READER = Path(__file__).parent.parent


@dataclass(frozen=True)
class Version:
    slot: str
    label: str
    source: str
    sha256: str
    options: dict[str, Any]
    priority: int
    accepted_at: str
    is_download: bool = False

    @property
    def kind(self) -> str:
        return self.options["kind"]

    @property
    def file_id(self) -> str:
        return fingerprint.of_values(self.slot, self.sha256, self.options)[:12]

    def archived(self, workspace: Workspace) -> Path:
        return workspace.folder("archive") / self.sha256


@dataclass(frozen=True)
class Parsed:
    version: Version
    key: str
    parquet: Path
    n_rows: int
    notes: list[dict[str, Any]] = field(default_factory=list)
    corrected: list[dict[str, Any]] = field(default_factory=list)


def parse(workspace: Workspace, version: Version, rules: RowRules, path: Path | None) -> Parsed:
    """The version's rows, read only if they are not cached. Without `path`, from the archive."""
    rules = rules.for_kind(version.kind)
    code = fingerprint.of_code(
        _READER / "reading", _READER / "kinds.py", _READER / "species.py", _READER / "names.py"
    )
    name = version.label.rpartition("/")[2]
    key = fingerprint.of_values(version.sha256, name, version.options, rules.model_dump(), code)[
        :32
    ]
    cache = Cache(workspace, "rows")
    parquet = cache.path(key, ".parquet")
    entry = cache.get(key)
    if not (entry and parquet.exists() and fingerprint.of_file(parquet) == entry["sha256"]):
        entry = _read(path or version.archived(workspace), version, rules, parquet)
        cache.put(key, entry)
    return Parsed(version, key, parquet, entry["n_rows"], entry["notes"], entry["corrected"])


def _read(path: Path, version: Version, rules: RowRules, parquet: Path) -> dict[str, Any]:
    from warehouse.reading.read import read_file

    try:
        reading = read_file(path, ReadOptions(**version.options), rules, version.label)
    except Refusal:
        raise
    except Exception as error:
        # A fault of ours in one file must not keep the others from being published.
        raise _refusal(
            version, f"could not be read ({type(error).__name__}: {error})",
            "Save it again as a plain CSV, and report this as a fault in Broodline",
        ) from error  # fmt: skip
    if fingerprint.of_file(path) != version.sha256:
        raise _changed(version)
    with replacing(parquet, durable=False) as draft:
        reading.rows.to_parquet(draft, index=False)
    return {
        "sha256": fingerprint.of_file(parquet),
        "n_rows": len(reading.rows),
        "notes": [asdict(note) for note in reading.notes],
        "corrected": [asdict(applied) for applied in reading.corrected],
    }


def archive(workspace: Workspace, version: Version, path: Path) -> None:
    """Keep the file's bytes, or mend a kept copy that has been damaged."""
    kept = version.archived(workspace)
    if not version.is_download:
        kept.with_suffix(".download").unlink(missing_ok=True)
    elif not kept.exists() or kept.with_suffix(".download").exists():
        # The mark's date is the copy's last use. Only marked copies are ever pruned.
        kept.with_suffix(".download").touch()
    if kept.exists() and fingerprint.of_file(kept) == version.sha256:
        return
    with replacing(kept) as draft:
        shutil.copyfile(path, draft)
        if fingerprint.of_file(draft) != version.sha256:
            raise _changed(version)


def _changed(version: Version) -> Refusal:
    return _refusal(
        version, "changed while it was being read, or its archived copy is damaged",
        "Refresh again once the file is in place",
    )  # fmt: skip


def _refusal(version: Version, problem: str, remedy: str) -> Refusal:
    refusal = Refusal(problem, remedy)
    refusal.file = version.label
    return refusal
