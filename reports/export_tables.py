"""Tables as files: CSV, Parquet, or one workbook. Text that looks like a formula stays text."""

import datetime as dt
import math
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import xlsxwriter
from pyarrow import parquet

from reports.spreadsheet import as_csv
from warehouse.database import Connection, identifier, literal
from warehouse.errors import BroodlineError
from warehouse.wording import quoted, suggestion
from warehouse.workspace import replacing

SHEET_ROWS = 1_048_575
_KEEPING_BLANKS = {
    pa.int32(): pd.Int64Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


def chosen(connection: Connection, names: list[str], wanted: dict[str, str]) -> dict[str, str]:
    """A query for each table named, or in a schema named, narrowed by the columns that it has."""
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
            tests = [
                f"{column} = {literal(value)}"
                for column, value in wanted.items()
                if column in columns
            ]
            if tests or not wanted or name != schema:
                where = " and ".join(tests) or "true"
                queries[f"{schema}.{table}"] = (
                    f"from {identifier(schema)}.{identifier(table)} where {where}"
                )
    return queries


def write_table(connection: Connection, query: str, path: Path) -> Path:
    batches: Any = connection.sql(query).to_arrow_reader(100_000)
    with replacing(path) as draft, draft.open("wb") as file:
        if path.suffix.lower() == ".parquet":
            with parquet.ParquetWriter(file, batches.schema) as writer:
                for batch in batches:
                    writer.write_batch(batch)
        else:
            file.write(as_csv(pd.DataFrame(columns=batches.schema.names)))
            for batch in batches:
                file.write(as_csv(batch.to_pandas(types_mapper=_KEEPING_BLANKS.get), header=False))
    return path


def write_workbook(connection: Connection, queries: dict[str, str], path: Path) -> Path:
    for name, query in queries.items():
        if connection.execute(f"select count(*) from ({query})").fetchall()[0][0] > SHEET_ROWS:
            raise BroodlineError(
                f"{name} has more rows than a sheet holds. Export it as csv or parquet."
            )
    options = {"constant_memory": True, "tmpdir": str(path.parent), "remove_timezone": True}
    with replacing(path) as draft, xlsxwriter.Workbook(str(draft), options) as book:
        bold = book.add_format({"bold": True})
        dates = {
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
                    _write_cell(sheet, number, column, value, dates)
    return path


def _write_cell(sheet: Any, row: int, column: int, value: Any, dates: dict[type, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, dt.date) and value.year > 1900:  # Excel has no earlier dates.
        sheet.write_datetime(row, column, value, dates[type(value)])
    elif value is not None:
        sheet.write_string(row, column, str(value))
