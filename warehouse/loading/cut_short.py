"""Tells whether a file is only the beginning of its last version, as after a copy that broke off."""

from pathlib import Path

from warehouse import fingerprint
from warehouse.loading.row_cache import ParsedFile

_CHUNK_BYTES = 2**20


def has_same_rows(one: ParsedFile, other: ParsedFile) -> bool:
    """Return whether two files give the same rows, at the same row numbers."""
    return fingerprint.of_file(one.parquet) == fingerprint.of_file(other.parquet)


def has_first_bytes_only(new: Path, old: Path) -> bool:
    """Return whether `new` is the beginning of `old`, and lacks more than trailing white space."""
    if not old.exists() or new.stat().st_size >= old.stat().st_size:
        return False
    with new.open("rb") as shorter, old.open("rb") as longer:
        chunks = iter(lambda: shorter.read(_CHUNK_BYTES), b"")
        is_beginning = all(chunk == longer.read(len(chunk)) for chunk in chunks)
        return is_beginning and bool(longer.read(_CHUNK_BYTES).strip())


def has_first_rows_only(new: ParsedFile, old: ParsedFile) -> bool:
    """Return whether `new` has the first rows of `old`, and not all of them, however it was saved."""
    if new.n_rows >= old.n_rows or new.version.options != old.version.options:
        return False
    import pandas as pd
    import pyarrow.parquet as pq

    def first_values(file: ParsedFile, name: str) -> pd.Series:
        """Read one column at a time, since a file can have ten million rows."""
        rows = pd.read_parquet(file.parquet, columns=list({name, "source_row"}))
        first = rows.sort_values("source_row", kind="stable", ignore_index=True).head(new.n_rows)
        return first[name].astype(object)

    names = [name for name in pq.read_schema(new.parquet).names if name != "source_row"]
    return all(first_values(new, name).equals(first_values(old, name)) for name in names)


def is_cut_short(new: ParsedFile, old: ParsedFile, *, new_path: Path, old_path: Path) -> bool:
    """Return whether a file has lost its end. The loss of a footer alone does not count."""
    is_beginning = has_first_bytes_only(new_path, old_path) or has_first_rows_only(new, old)
    return is_beginning and not has_same_rows(new, old)
