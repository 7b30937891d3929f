"""Exports tables as CSV, Parquet or an Excel workbook. Text that looks like a formula stays text."""

import datetime as dt
import math
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import xlsxwriter
from pyarrow import parquet

from reports.spreadsheet import encode_csv
from warehouse.database import Connection, identifier, literal
from warehouse.errors import BroodlineError
from warehouse.wording import quoted, suggestion
from warehouse.workspace import replacing

MAX_SHEET_ROWS = 1_048_575
_NULLABLE_DTYPES = {
    pa.int32(): pd.Int64Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


def build_export_queries(
    connection: Connection, names: list[str], filters: dict[str, str]
) -> dict[str, str]:
    """Return the SQL query that exports each requested table, keyed by "schema.table".

    `names` lists tables or whole schemas; if it is empty, `marts` and `results` are exported.
    `filters` maps columns to required values, and applies to each table that has the column. A
    table with none of those columns is left out, unless it was named itself. An unknown name raises
    BroodlineError.
    """
    tables = connection.execute(
        "select schema_name, table_name, list(column_name) from duckdb_columns() "
        "where database_name = 'warehouse' and not internal group by all order by all"
    ).fetchall()
    queries = {}
    for name in names or ("marts", "results"):
        matches = [row for row in tables if name in (row[0], f"{row[0]}.{row[1]}")]
        if not matches:
            hint = suggestion(name, (f"{schema}.{table}" for schema, table, _ in tables))
            raise BroodlineError(f"There is no table {quoted(name)}. {hint}")
        for schema, table, columns in matches:
            conditions = [
                f"{column} = {literal(value)}"
                for column, value in filters.items()
                if column in columns
            ]
            if conditions or not filters or name != schema:
                where = " and ".join(conditions) or "true"
                queries[f"{schema}.{table}"] = (
                    f"from {identifier(schema)}.{identifier(table)} where {where}"
                )
    return queries


def write_table(connection: Connection, query: str, path: Path) -> Path:
    """Write the query's rows to `path`, as Parquet if it ends in .parquet and otherwise as CSV.

    Returns the path. In CSV, text that looks like a formula gets a leading apostrophe.
    """
    batches: Any = connection.sql(query).to_arrow_reader(100_000)
    with replacing(path) as draft, draft.open("wb") as file:
        if path.suffix.lower() == ".parquet":
            with parquet.ParquetWriter(file, batches.schema) as writer:
                for batch in batches:
                    writer.write_batch(batch)
        else:
            file.write(encode_csv(pd.DataFrame(columns=batches.schema.names)))
            for batch in batches:
                file.write(
                    encode_csv(batch.to_pandas(types_mapper=_NULLABLE_DTYPES.get), header=False)
                )
    return path


def write_workbook(connection: Connection, queries: dict[str, str], path: Path) -> Path:
    """Write an Excel workbook with one sheet per query, and return its path.

    Raises BroodlineError if a query has more rows than a sheet can hold.
    """
    for name, query in queries.items():
        if connection.execute(f"select count(*) from ({query})").fetchall()[0][0] > MAX_SHEET_ROWS:
            raise BroodlineError(
                f"{name} has more rows than a sheet holds. Export it as csv or parquet."
            )
    options = {"constant_memory": True, "tmpdir": str(path.parent), "remove_timezone": True}
    with replacing(path) as draft, xlsxwriter.Workbook(str(draft), options) as book:
        bold = book.add_format({"bold": True})
        date_formats = {
            dt.date: book.add_format({"num_format": "yyyy-mm-dd"}),
            dt.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        for name, query in queries.items():
            sheet = book.add_worksheet(name[:31])
            sheet.freeze_panes(1, 0)
            rows = connection.execute(query).fetchall()
            for column, (heading, *_) in enumerate(connection.description):
                sheet.set_column(
                    column, column, max(len(heading) + 2, 28 if heading == "stock" else 12)
                )
                sheet.write_string(0, column, heading, bold)
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row):
                    _write_cell(sheet, number, column, value, date_formats)
    return path


def _write_cell(
    sheet: Any, row: int, column: int, value: Any, date_formats: dict[type, Any]
) -> None:
    """Write a value to a worksheet cell as its own type, never as a formula. None leaves it empty.

    Infinities, NaN, dates up to 1900 and values of other types are written as text.
    """
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, dt.date) and value.year > 1900:  # Excel has no earlier dates.
        sheet.write_datetime(row, column, value, date_formats[type(value)])
    elif value is not None:
        sheet.write_string(row, column, str(value))
