"""Tables that Python writes, declared with the descriptions that are stored beside them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from warehouse.database import Connection, identifier, literal


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: Mapping[str, tuple[str, str]]
    """Each column's SQL type and description."""

    def create(self, connection: Connection) -> None:
        fields = ", ".join(f"{identifier(n)} {type}" for n, (type, _) in self.columns.items())
        statements = [
            f"create schema if not exists {self.name.partition('.')[0]}",
            f"create or replace table {self.name} ({fields})",
            f"comment on table {self.name} is {literal(self.description)}",
            *(
                f"comment on column {self.name}.{identifier(name)} is {literal(description)}"
                for name, (_, description) in self.columns.items()
            ),
        ]
        connection.execute(f"begin; {'; '.join(statements)}; commit")

    def insert(self, connection: Connection, columns: Mapping[str, Sequence[Any]]) -> None:
        """Add rows, given as a list a column. NaN is stored as NULL."""
        import pyarrow as pa

        if not any(map(len, columns.values())):
            return
        arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
        connection.register("new_rows", pa.table(arrays))
        connection.execute(f"insert into {self.name} by name select * from new_rows")
        connection.unregister("new_rows")

    def write(self, connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
        """Create the table with these rows. Keys that are not its columns are passed over."""
        self.create(connection)
        listed = list(rows)
        self.insert(connection, {name: [row.get(name) for row in listed] for name in self.columns})


def text(description: str) -> tuple[str, str]:
    return "varchar", description


def number(description: str) -> tuple[str, str]:
    return "double", description


def whole(description: str) -> tuple[str, str]:
    return "integer", description


def flag(description: str) -> tuple[str, str]:
    return "boolean", description


def moment(description: str) -> tuple[str, str]:
    return "timestamp", f"{description} In UTC."
