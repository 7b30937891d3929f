"""Tables that Python writes, declared with the descriptions that are stored beside them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from warehouse.database import Connection, identifier, literal

Row = Mapping[str, object]
"""One row of a table, by column name."""


class SqlColumn(NamedTuple):
    type: str
    description: str


@dataclass(frozen=True)
class SqlTable:
    """A table of the database, with the descriptions that are stored as its comments."""

    name: str
    description: str
    columns: Mapping[str, SqlColumn]

    def create(self, connection: Connection) -> None:
        """Create the table empty, replacing any that has its name."""
        fields = ", ".join(f"{identifier(n)} {type}" for n, (type, _) in self.columns.items())
        statements = [
            f"create schema if not exists {self.name.partition('.')[0]}",
            f"create or replace table {self.name} ({fields})",
            *self.describe(),
        ]
        connection.execute(f"begin; {'; '.join(statements)}; commit")

    def describe(self) -> list[str]:
        """Return the statements that store the descriptions as comments."""
        return [
            f"comment on table {self.name} is {literal(self.description)}",
            *(
                f"comment on column {self.name}.{identifier(name)} is {literal(description)}"
                for name, (_, description) in self.columns.items()
            ),
        ]

    def insert(self, connection: Connection, columns: Mapping[str, Sequence[Any]]) -> None:
        """Add rows, given as one list or Arrow column per column. NaN is stored as NULL."""
        import pyarrow as pa

        if not any(map(len, columns.values())):
            return
        arrays = {
            name: values
            if isinstance(values, pa.ChunkedArray)
            else pa.array(values, from_pandas=True)
            for name, values in columns.items()
        }
        connection.register("new_rows", pa.table(arrays))
        connection.execute(f"insert into {self.name} by name select * from new_rows")
        connection.unregister("new_rows")

    def append(self, connection: Connection, rows: Iterable[Row]) -> None:
        """Add these rows. Keys that are not its columns are ignored."""
        listed = list(rows)
        self.insert(connection, {name: [row.get(name) for row in listed] for name in self.columns})

    def write(self, connection: Connection, rows: Iterable[Row]) -> None:
        """Create the table with these rows, replacing any that has its name."""
        self.create(connection)
        self.append(connection, rows)


def text(description: str) -> SqlColumn:
    return SqlColumn("varchar", description)


def number(description: str) -> SqlColumn:
    return SqlColumn("double", description)


def whole(description: str) -> SqlColumn:
    return SqlColumn("integer", description)


def flag(description: str) -> SqlColumn:
    return SqlColumn("boolean", description)


def moment(description: str) -> SqlColumn:
    """Declare a timestamp column, adding "In UTC." to its description."""
    return SqlColumn("timestamp", f"{description} In UTC.")


def date(description: str) -> SqlColumn:
    return SqlColumn("date", description)
