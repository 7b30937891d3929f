"""The results of one analysis, or of one stock within it, as data frames."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from warehouse.database import Connection, identifier
from warehouse.results import with_all_columns

RANKING_ROWS = 200


def frame(connection: Connection, query: str, *parameters: object) -> pd.DataFrame:
    return connection.execute(query, list(parameters)).df()


@dataclass
class Results:
    connection: Connection
    analysis: str
    stock: str | None = None
    species: str | None = None

    def rows(self, table: str, **wanted: Any) -> pd.DataFrame:
        """Rows of a results table. A list means any of its values, and None means NULL."""
        wanted = {"analysis": self.analysis} | wanted
        if self.stock is not None:
            wanted = {"stock": self.stock, "species": self.species} | wanted
        tests = [
            f"{identifier(name)} in (select unnest(?))"
            if isinstance(value, list)
            else f"{identifier(name)} is not distinct from ?"
            for name, value in wanted.items()
        ]
        query = f"select * from {with_all_columns(table)} where {' and '.join(tests)}"
        return frame(self.connection, query, *wanted.values())

    def estimate(self, term: str, **wanted: Any) -> pd.Series | None:
        """One row of `results.estimates`; of the selected candidate unless another is named."""
        found = self.rows("estimates", term=term, **(wanted or {"selected": True}))
        return found.iloc[0] if len(found) else None

    @cached_property
    def fits(self) -> pd.DataFrame:
        return self.rows("fits")

    @cached_property
    def options(self) -> dict[str, Any]:
        return json.loads(self.fits["options"].iloc[0])

    def ranking(self, *columns: str, **wanted: Any) -> pd.DataFrame:
        """The leading candidates, with the columns that say something."""
        rows = self.rows("candidates", **wanted).sort_values(["comparison", "delta"], kind="stable")
        shown = ["candidate", *columns, "delta", "weight", "selected", "converged", "message"]
        return rows[shown].head(RANKING_ROWS).dropna(axis="columns", how="all")

    def files(self) -> pd.DataFrame:
        return frame(
            self.connection,
            """
            select distinct files.path, files.kind, files.n_rows, files.accepted_at, files.sha256
            from results.fit_files join ops.files as files using (file_id)
            where files.in_use and fit_id in (select unnest(?::varchar[])) order by all""",
            self.fits["fit_id"].tolist(),
        )


def estimates_table(rows: pd.DataFrame, *labels: str) -> pd.DataFrame:
    shown = [*labels, "term", "estimate", "std_error", "lower", "upper", "p_value", "flag"]
    return rows[shown].dropna(axis="columns", how="all")


def named(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with `name`: the stock, with its species where two share a name."""
    shared = rows.groupby("stock")["species"].transform("nunique") > 1
    names = [
        f"{s} ({p})" if both else s
        for s, p, both in zip(rows["stock"], rows["species"], shared, strict=True)
    ]
    return rows.assign(name=names)
