"""The Tables section, where any table of the release can be browsed."""

import streamlit as st

from reports.blocks import TableBlock, TableKind, TextStyle
from reports.cookbook import load_recipes
from reports.page import draw, source
from warehouse.database import identifier
from warehouse.wording import counted

PREVIEW_ROWS = 2000


def show_tables() -> None:
    """Draw the Tables section: the chosen table's description, columns, first rows and example queries."""
    draw.show_text("Tables", TextStyle.TITLE)
    tables = source.query(
        "select schema_name, table_name, schema_name || '.' || table_name as name, comment "
        "from duckdb_tables() where database_name = 'warehouse' "
        "order by schema_name not in ('marts', 'results'), estimated_size = 0, name"
    ).set_index("name")
    chosen = draw.choose_option(
        "Table", options=[{"table": name} for name in tables.index], labels=list(tables.index)
    )
    if not chosen:
        return
    name = chosen["table"]
    schema, table, description = tables.loc[name]
    sql_name = f"{identifier(schema)}.{identifier(table)}"
    n_rows = source.query(f"select count(*) from {sql_name}").iloc[0, 0]
    if isinstance(description, str) and description:
        is_ours = schema != "custom"
        text = f"A row is {description[:1].lower()}{description[1:]}" if is_ours else description
        draw.show_text(text, TextStyle.FINDING)
    columns = source.query(
        "select column_name, data_type, comment as description from duckdb_columns() "
        "where database_name = 'warehouse' and schema_name = ? and table_name = ?",
        schema,
        table,
    )
    rows_title = counted(n_rows, "row")
    if n_rows > PREVIEW_ROWS:
        rows_title = f"the first {PREVIEW_ROWS:,} of {rows_title}"
    draw.show_blocks(
        [
            TableBlock("Columns", columns),
            TableBlock(
                f"{name}: {rows_title}",
                source.query(f"from {sql_name} limit {PREVIEW_ROWS}"),
                kind=TableKind.STORED,
            ),
        ]
    )
    draw.show_text(
        f"For a whole large table, run `broodline export --table {name}`.", TextStyle.CAPTION
    )
    draw.show_text("Example queries", TextStyle.HEADING)
    draw.show_text(
        "Run these with `broodline sql`, or in any DuckDB client on `warehouse.duckdb`.",
        TextStyle.CAPTION,
    )
    examples = [recipe for recipe in load_recipes() if name in recipe.sql]
    for recipe in examples:
        draw.show_label(recipe.question)
        st.code(recipe.sql, "sql", wrap_lines=True)
    if not examples:
        st.code(f"select * from {name} limit 10", "sql", wrap_lines=True)
