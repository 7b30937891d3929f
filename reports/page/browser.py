"""Every table, with its description, its first rows and queries to start from."""

import streamlit as st

from reports.blocks import Table
from reports.cookbook import recipes
from reports.page import draw, source
from warehouse.database import identifier

PREVIEW_ROWS = 2000


def show() -> None:
    draw.text("Tables", "title")
    tables = source.query(
        "select schema_name, table_name, schema_name || '.' || table_name as name, comment "
        "from duckdb_tables() where database_name = 'warehouse' "
        "order by schema_name not in ('marts', 'results'), name"
    ).set_index("name")
    chosen = draw.choose("Table", [{"table": name} for name in tables.index], list(tables.index))
    if not chosen:
        return
    name = chosen["table"]
    schema, table, description = tables.loc[name]
    quoted = f"{identifier(schema)}.{identifier(table)}"
    size = source.query(f"select count(*) from {quoted}").iloc[0, 0]
    draw.text(f"A row is {description[:1].lower()}{description[1:]}", "finding")
    columns = source.query(
        "select column_name, data_type, comment as description from duckdb_columns() "
        "where database_name = 'warehouse' and schema_name = ? and table_name = ?",
        schema, table,
    )  # fmt: skip
    shown = (
        f"The first {PREVIEW_ROWS:,} of {size:,} rows"
        if size > PREVIEW_ROWS
        else f"All {size:,} rows"
    )
    draw.draw([
        Table("Columns", columns),
        Table(f"{shown} of {name}", source.query(f"from {quoted} limit {PREVIEW_ROWS}")),
    ])  # fmt: skip
    draw.text("For a whole large table, run: broodline export --table " + name, "caption")
    draw.text("Example queries", "heading")
    draw.text(
        "Run these with broodline sql, or in any DuckDB client on warehouse.duckdb.", "caption"
    )
    examples = [recipe for recipe in recipes() if name in recipe.sql]
    for recipe in examples:
        draw.label(recipe.question)
        st.code(recipe.sql, "sql")
    if not examples:
        st.code(f"select * from {name} limit 10", "sql")
