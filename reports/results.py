"""Reads the results of one analysis, or of one stock within it, as data frames."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from warehouse.database import Connection, identifier
from warehouse.results import with_all_columns

MAX_RANKED_CANDIDATES = 200


def query_frame(connection: Connection, query: str, *parameters: object) -> pd.DataFrame:
    """Run a SQL query with its `?` parameters, and return the rows as a data frame."""
    return connection.execute(query, list(parameters)).df()


@dataclass
class Results:
    """A reader of the `results` tables, limited to one analysis and optionally to one stock."""

    connection: Connection
    analysis: str
    stock: str | None = None
    species: str | None = None

    def read(self, table: str, **filters: Any) -> pd.DataFrame:
        """Return the rows of `results.<table>` for this analysis and stock that match the filters.

        Each keyword names a column. A list matches any of its values, and None matches NULL.
        """
        if self.stock is None or "stock" in filters:
            return self._query(table, filters)
        # One stock's rows are few and are read many times, so each table is fetched once.
        if table not in self._tables:
            self._tables[table] = self._query(table, {})
        rows = self._tables[table]
        keep = np.ones(len(rows), bool)
        for name, value in filters.items():
            wanted = value if isinstance(value, list) else [value]
            keep &= np.array(
                [cell in wanted for cell in rows[name].to_numpy(object, na_value=None)], bool
            )
        return rows[keep].reset_index(drop=True)

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def _query(self, table: str, filters: dict[str, Any]) -> pd.DataFrame:
        filters = {"analysis": self.analysis} | filters
        if self.stock is not None:
            filters = {"stock": self.stock, "species": self.species} | filters
        conditions = [
            f"{identifier(name)} in (select unnest(?))"
            if isinstance(value, list)
            else f"{identifier(name)} is not distinct from ?"
            for name, value in filters.items()
        ]
        query = f"select * from {with_all_columns(table)} where {' and '.join(conditions)}"
        return query_frame(self.connection, query, *filters.values())

    def find_estimate(self, term: str, **filters: Any) -> pd.Series | None:
        """Return the first row of `results.estimates` for `term`, or None if there is none.

        Without filters, it looks only at the selected candidate.
        """
        found = self.read("estimates", term=term, **(filters or {"selected": True}))
        return found.iloc[0] if len(found) else None

    @cached_property
    def fits(self) -> pd.DataFrame:
        """Return the rows of `results.fits` for this analysis and stock."""
        return self.read("fits")

    @cached_property
    def _first_fit(self) -> pd.Series:
        """Return the stock's own fit, or else the analysis's first, as for a stock in a pooled fit."""
        fits = self.fits if len(self.fits) else Results(self.connection, self.analysis).fits
        return fits.iloc[0]

    @property
    def model(self) -> str:
        return self._first_fit["model"]

    @cached_property
    def options(self) -> dict[str, Any]:
        """Return the model's options as they were stored with the fit. Each model has different keys."""
        return json.loads(self._first_fit["options"])

    def rank_candidates(self, *columns: str, **filters: Any) -> pd.DataFrame:
        """Return the first MAX_RANKED_CANDIDATES candidates, by comparison and then best first.

        `columns` adds columns of `results.candidates` to the standard ones, and `filters` are as for
        `read`. Empty columns are dropped.
        """
        rows = self.read("candidates", **filters).sort_values(
            ["comparison", "delta"], kind="stable"
        )
        shown = ["candidate", *columns, "delta", "weight", "selected", "converged", "message"]
        return rows[shown].head(MAX_RANKED_CANDIDATES).dropna(axis="columns", how="all")

    def list_files(self) -> pd.DataFrame:
        """Return a table of the input files that these fits used."""
        return query_frame(
            self.connection,
            """
            select distinct files.path, files.kind, files.n_rows, files.accepted_at, files.sha256
            from results.fit_files join ops.files as files using (file_id)
            where files.in_use and fit_id in (select unnest(?::varchar[])) order by all""",
            self.fits["fit_id"].tolist(),
        )


def tabulate_estimates(rows: pd.DataFrame, *label_columns: str) -> pd.DataFrame:
    """Return the columns of `results.estimates` to display, led by `label_columns`.

    Empty columns are dropped.
    """
    shown = [*label_columns, "term", "estimate", "std_error", "lower", "upper", "p_value", "flag"]
    return rows[shown].dropna(axis="columns", how="all")


def add_display_names(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with a `name` column: the stock, plus its species if two stocks share a name."""
    is_name_shared = rows.groupby("stock")["species"].transform("nunique") > 1
    names = [
        f"{stock} ({species})" if is_shared else stock
        for stock, species, is_shared in zip(
            rows["stock"], rows["species"], is_name_shared, strict=True
        )
    ]
    return rows.assign(name=names)


def add_places(connection: Connection, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that are of a stock, with its `latitude` and `longitude`."""
    query = "select stock, species, latitude, longitude from marts.stocks"
    return rows.merge(query_frame(connection, query), on=["stock", "species"])


def read_stock_mart(connection: Connection, table: str, stock: str, species: str) -> pd.DataFrame:
    """Return one stock's rows of `marts.<table>`, without the stock and species columns."""
    query = f"select * exclude (stock, species) from marts.{table} where stock = ? and species = ?"
    return query_frame(connection, query, stock, species)
