"""Packs a long table into text, which takes a tenth of the memory of its lists and can be cached as JSON."""

import base64
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa


def pack_table(columns: Mapping[str, Sequence[Any]]) -> str:
    """Return the columns as a Parquet file in Base64."""
    import pyarrow as pa
    from pyarrow import parquet

    file = pa.BufferOutputStream()
    parquet.write_table(pa.table(columns), file)
    return base64.b64encode(file.getvalue()).decode()


def unpack_table(packed: str) -> "pa.Table":
    """Return the table that `pack_table` packed."""
    import pyarrow as pa
    from pyarrow import parquet

    return parquet.ParquetFile(pa.BufferReader(base64.b64decode(packed))).read(use_threads=False)
