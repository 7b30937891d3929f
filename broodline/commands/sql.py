"""`broodline sql`."""

import csv
import decimal
import json
import math
import sys
from collections.abc import Iterator
from typing import Any

import duckdb

from warehouse.database import Connection, require_read_only
from warehouse.errors import BroodlineError
from warehouse.releases.published import connect_to_release
from warehouse.wording import counted, printable
from warehouse.workspace import Workspace


def print_query(workspace: Workspace, query: str, format: str, release: str | None = None) -> None:
    """Run a read-only query on a release, and print its rows as a table, CSV or JSON.

    Raises `BroodlineError` if the SQL fails or is not a query.
    """
    with connect_to_release(workspace, release) as connection:
        try:
            require_read_only(query)
            connection.execute(query)
            names = [column[0] for column in connection.description]
            {"csv": _print_csv, "json": _print_json, "table": _print_table}[format](
                names, _rows(connection)
            )
        except duckdb.Error as error:
            raise BroodlineError(str(error)) from None


def _rows(connection: Connection) -> Iterator[tuple[Any, ...]]:
    while batch := connection.fetchmany(10_000):
        yield from batch


def _print_csv(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([str(v).lower() if isinstance(v, bool) else v for v in row] for row in rows)


def _json_value(value: Any) -> Any:
    """Return a value as JSON can hold it, at any depth: decimals as floats, and NaN or infinity as None."""
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, float | decimal.Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _print_json(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """Print the rows as a JSON array of objects. A repeated column name gets a suffix, such as "_1"."""
    keys = [f"{n}_{names[:i].count(n)}" if n in names[:i] else n for i, n in enumerate(names)]
    print("[", end="")
    for position, row in enumerate(rows):
        line = json.dumps(
            dict(zip(keys, _json_value(row), strict=True)), default=str, ensure_ascii=False
        )
        print("," if position else "", line, sep="\n", end="")
    print("\n]")


def _cell_text(value: Any) -> str:
    """Return a value as one line of text for a table, with a float rounded and None as ""."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else printable(str(value).replace("\n", " "))


def _print_table(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """Print the rows in aligned columns, and their count on standard error if it is 0 or over 20."""
    values = list(rows)
    lines = [list(map(printable, names)), *([_cell_text(value) for value in row] for row in values)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(names))]
    numeric = [any(type(row[i]) in (int, float) for row in values) for i in range(len(names))]
    lines.insert(1, ["-" * min(width, 60) for width in widths])
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(c.rjust(w) if right else c.ljust(w) for c, w, right in cells).rstrip())
    if not values or len(values) > 20:
        print(counted(len(values), "row"), file=sys.stderr)
