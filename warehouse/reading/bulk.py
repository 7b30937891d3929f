"""Streams a large, regular CSV file of records, keeping only the columns that are used.

Anything irregular returns None, and the tolerant reader then takes the file or explains it.
"""

import csv
import io
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from warehouse.reading import limits
from warehouse.reading.headings import column_key, count_known_headings
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.reading.unpack import Part

WORTHWHILE_BYTES = 2**18


class _CountingStream(io.RawIOBase):
    """Counts the bytes and lines that are read through it, and refuses the file past `most` bytes."""

    def __init__(self, stream: IO[bytes], most: int) -> None:
        self.stream, self.most = stream, most
        self.size = self.lines = 0
        self.ends_cleanly = True

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data = self.stream.read(size)
        self.size += len(data)
        if self.size > self.most:
            raise limits.too_large("its unpacked content", self.most)
        if data:
            self.lines += data.count(b"\n")
            self.ends_cleanly = data.endswith(b"\n")
        return data


def stream_table(part: Part, request: Request) -> Table | None:
    """Return the used columns of a large, regular CSV file of a streamed kind; otherwise None.

    The other columns keep their positions, but have a blank heading and no cells. Refuses a file that
    unpacks to more than its limit.
    """
    options, columns = request.options, request.schema.columns
    head = part.head(WORTHWHILE_BYTES)
    is_irregular = (
        options.encoding
        or options.header_row
        or options.skip_rows
        or options.range
        or b"\x00" in head
    )
    if is_irregular or not request.schema.is_streamed or len(head) < WORTHWHILE_BYTES:
        return None
    line = head.splitlines()[0][:20_000].decode("utf-8-sig", "replace")
    headings = [heading.strip() for heading in next(csv.reader([line]), [])]
    used = [i for i, heading in enumerate(headings) if count_known_headings([heading], request)]
    if len(used) < 6 or len(headings) > limits.COLUMNS:
        return None
    # Every column but the id has few distinct values.
    few = pa.dictionary(pa.int32(), pa.string())
    type_by_key = {column_key(column.name): column.type for column in columns}
    our_types = {i: type_by_key.get(column_key(headings[i])) for i in used}
    types = {str(i): pa.string() if our_types[i] == "id" else few for i in used}
    try:
        with part.open() as stream:
            counter = _CountingStream(stream, part.most_bytes)
            records = arrow_csv.open_csv(
                counter,
                arrow_csv.ReadOptions(
                    skip_rows=1, column_names=[str(i) for i in range(len(headings))]
                ),
                arrow_csv.ParseOptions(ignore_empty_lines=False),
                arrow_csv.ConvertOptions(include_columns=list(types), column_types=types),
            ).read_all()
    except pa.ArrowInvalid:
        return None
    year = next((i for i in used if our_types[i] == "year"), None)
    if year is None or records.num_rows != counter.lines - counter.ends_cleanly:
        return None
    cells = {}
    for i in used:
        column = records[str(i)]
        cells[i] = (pc.utf8_trim_whitespace(column) if our_types[i] == "id" else column).to_pandas()
        records = records.drop_columns(str(i))
    frame = pd.DataFrame(cells, copy=False)
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    if not all(text.isdigit() for text in frame[year].cat.categories):
        return None
    return Table(
        [h if i in used else "" for i, h in enumerate(headings)],
        frame,
        header_row=1,
        separator=",",
        skipped_headings=tuple(h for i, h in enumerate(headings) if h and i not in used),
    )
