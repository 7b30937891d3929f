"""Each file version's typed rows, which are read once and then kept as Parquet."""

import datetime as dt
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from warehouse import fingerprint
from warehouse.archive import FileVersion, require_unchanged
from warehouse.cache import Cache
from warehouse.errors import Refusal
from warehouse.loading.read import read_source
from warehouse.notices import Code, Notice
from warehouse.reading.corrections import AppliedCorrection
from warehouse.settings.sources import ReadOptions, RowRules
from warehouse.workspace import Workspace, replacing

_WAREHOUSE = Path(__file__).parent.parent
_LIBRARIES = ("numpy", "pandas", "pyarrow", "python-calamine")


@dataclass(frozen=True, kw_only=True)
class ParsedFile:
    """A file version whose rows are in the cache."""

    version: FileVersion
    cache_key: str
    parquet: Path
    parquet_sha256: str
    n_rows: int
    notices: list[Notice]
    corrected: list[AppliedCorrection]
    written_stocks: list[str]


def parse_version(
    workspace: Workspace, version: FileVersion, rules: RowRules, path: Path | None = None
) -> ParsedFile:
    """Return the version's rows from the cache, after reading the file if they are not there.

    Without `path`, the file is read from the archive. Raises a `Refusal` if it cannot be loaded.
    """
    options, today = ReadOptions(**version.options), dt.date.today()
    key = _cache_key(version, options, rules.for_kind(options.kind), today)
    cache = Cache(workspace, "rows")
    parquet, entry = cache.path(key, ".parquet"), cache.get(key)
    is_usable = entry and parquet.exists() and fingerprint.of_file(parquet) == entry["sha256"]
    if not is_usable or entry["only_valid_on"] not in (None, str(today)):
        path = path or version.archived_path(workspace)
        entry = _read_into(parquet, path, version, options=options, rules=rules, today=today)
        cache.put(key, entry)
    return ParsedFile(
        version=version,
        cache_key=key,
        parquet=parquet,
        parquet_sha256=entry["sha256"],
        n_rows=entry["n_rows"],
        notices=[Notice.from_json(notice).at(file=version.label) for notice in entry["notices"]],
        corrected=[AppliedCorrection(**applied) for applied in entry["corrected"]],
        written_stocks=entry["written_stocks"],
    )


def _cache_key(version: FileVersion, options: ReadOptions, rules: RowRules, today: dt.date) -> str:
    """Return a hash of all that the rows depend on.

    It includes the file's name, since a series may be named after it, but not the file's folder.
    """
    name = version.label if "://" in version.label else version.label.rpartition("/")[2]
    return fingerprint.of_values(
        version.sha256,
        name,
        options.model_dump(),
        rules.model_dump(),
        today.year,  # It decides the century of two-digit years.
        fingerprint.of_code(_WAREHOUSE),
        fingerprint.of_libraries(*_LIBRARIES),
    )[:32]


def _read_into(
    parquet: Path,
    path: Path,
    version: FileVersion,
    *,
    options: ReadOptions,
    rules: RowRules,
    today: dt.date,
) -> dict[str, Any]:
    """Read the file, write its rows to `parquet`, and return the cache's entry for it.

    Raises a `Refusal` for any error in reading, or if the file no longer has this version's content.
    """
    try:
        reading = read_source(path, options, rules, version.label)
    except Refusal:
        raise
    except Exception as error:
        # A fault of ours in one file must not keep the others from being published.
        raise Refusal(
            Code.UNREADABLE_FILE,
            f"could not be read ({type(error).__name__}: {error})",
            "Save it again as a plain CSV, and report this as a fault in Broodline",
            file=version.label,
        ) from error
    require_unchanged(version, path)
    with replacing(parquet, durable=False) as draft:
        reading.rows.to_parquet(draft, index=False)
    has_future_dates = any(notice.code == Code.FUTURE_DATE for notice in reading.notices)
    return {
        "sha256": fingerprint.of_file(parquet),
        "n_rows": len(reading.rows),
        "notices": list(map(asdict, reading.notices)),
        "corrected": list(map(asdict, reading.corrected)),
        "written_stocks": reading.written_stocks,
        "only_valid_on": str(today) if has_future_dates else None,
    }
