"""A fit's output, in the long form of the `results` schema."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

Columns = dict[str, Any]
"""Columns of a results table by name. Each is a single value, or a sequence with one per row."""

TABLES = (
    "candidates",
    "estimates",
    "series",
    "curves",
    "correlations",
    "diagnostics",
    "draws",
    "verdicts",
)
"""The tables of the `results` schema that a fit may fill."""


class Result(Mapping[str, pd.DataFrame]):
    """A fit's tables by name, each as a data frame, and its warnings.

    The keys are the tables of the `results` schema, such as `result["estimates"]`. A table for
    which the fit has no rows is an empty frame, and any other name raises `KeyError`. Printing a
    result gives its headline, the size of each table and its warnings.

    Attributes:
        warnings: What a reader should know before relying on the fit, as sentences.
    """

    # A mapping would compare its values, which data frames refuse.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, extra_tables: Sequence[str] = ()) -> None:
        self.tables: dict[str, dict[str, list[Any]]] = {}
        self.warnings: list[str] = []
        self._known_tables = (*TABLES, *extra_tables)

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self:
            raise KeyError(f"{table!r} is not a table of this result. It has {', '.join(self)}.")
        return pd.DataFrame(self.tables.get(table, {}))

    def __contains__(self, table: object) -> bool:
        return table in self._known_tables or table in self.tables

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._known_tables, *self.tables]))

    def __len__(self) -> int:
        return len({*self._known_tables, *self.tables})

    def __repr__(self) -> str:
        verdicts = self.tables.get("verdicts", {})
        subjects = zip(verdicts.get("subject", []), verdicts.get("detail", []), strict=True)
        sizes = [f"{name} {len(rows):,}" for name, rows in self.items() if len(rows)]
        return "\n".join(
            [
                *(detail for subject, detail in subjects if subject == "finding"),
                f"Rows per table: {', '.join(sizes) or 'none'}.",
                *(f"Warning: {text}" for text in self.warnings),
            ]
        )

    def warn(self, text: str) -> None:
        """Add a warning, unless the result already has the same one."""
        if text not in self.warnings:
            self.warnings.append(text)

    def add(self, table: str, **columns: Any) -> None:
        """Append rows to a table, given as one keyword argument per column.

        A single value is repeated to the length of the sequences. NaN and infinity become None. A
        column that only the old rows or only the new ones have is None in the others.
        """
        lists = {name: _plain(value) for name, value in columns.items()}
        sizes = {len(value) for value in lists.values() if isinstance(value, list)} or {1}
        (size,) = sizes
        if not size:
            return
        stored = self.tables.setdefault(table, {})
        before = len(next(iter(stored.values()), []))
        for name in dict.fromkeys([*stored, *lists]):
            value = lists.get(name)
            column = stored[name] if name in stored else stored.setdefault(name, [None] * before)
            column += value if isinstance(value, list) else [value] * size

    def extend(self, other: "Result") -> None:
        """Append all the rows and warnings of another result."""
        for table, columns in other.tables.items():
            self.add(table, **columns)
        for warning in other.warnings:
            self.warn(warning)

    def about(self, **labels: Any) -> "Rows":
        """Return a writer that puts these labels, such as `stock`, on every row that it adds."""
        return Rows(self, labels)

    def candidate(
        self,
        label: str,
        spec: Mapping[str, Any],
        *,
        selected: bool = False,
        converged: bool = True,
        **columns: Any,
    ) -> "Rows":
        """Add a candidate model to `candidates`, and return a writer for its other rows.

        The writer labels each row with the candidate, `selected`, `converged` and any `brood_line`
        among the columns. `spec` is stored as JSON.
        """
        labels = {"candidate": label, "selected": bool(selected), "converged": bool(converged)}
        if line := columns.pop("brood_line", None):
            labels["brood_line"] = line
        self.add("candidates", **labels, spec=json.dumps(spec, ensure_ascii=False), **columns)
        return Rows(self, labels)


@dataclass(frozen=True)
class Rows:
    """Adds rows to a result, and puts the same label columns on each."""

    result: Result
    labels: Mapping[str, Any]

    def about(self, **labels: Any) -> "Rows":
        """Return a writer that has these labels as well."""
        return Rows(self.result, {**self.labels, **labels})

    def add(self, table: str, **columns: Any) -> None:
        """Append labelled rows to a table. A column overrides a label of the same name."""
        self.result.add(table, **{**self.labels, **columns})

    def estimate(
        self,
        term: Any,
        estimate: Any,
        std_error: Any = None,
        lower: Any = None,
        upper: Any = None,
        **more: Any,
    ) -> None:
        """Add one term, or a sequence of terms, to the `estimates` table."""
        self.add(
            "estimates",
            term=term,
            estimate=estimate,
            std_error=std_error,
            lower=lower,
            upper=upper,
            **more,
        )

    def diagnostic(self, statistic: Any, value: Any, term: Any = None) -> None:
        """Add one statistic, or a sequence of statistics, to the `diagnostics` table."""
        self.add("diagnostics", term=term, statistic=statistic, value=np.asarray(value, float))

    def verdict(
        self,
        subject: str,
        verdict: str | None,
        detail: str,
        *,
        term: str | None = None,
        year: int | None = None,
    ) -> None:
        """Add a row to `verdicts`: the question (`subject`), its short answer, and a full sentence."""
        self.add("verdicts", subject=subject, term=term, verdict=verdict, year=year, detail=detail)

    def finding(self, headline: str) -> None:
        """Add the fit's headline. Every fit has exactly one."""
        self.verdict("finding", None, headline)


def _plain(value: Any) -> Any:
    """Convert a value or a sequence to built-in types. NaN and infinity become None."""
    if value is None or type(value) in (str, bool, int):
        return value
    if isinstance(value, Enum):
        return value.value
    if type(value) is np.ndarray and value.dtype.kind in "fi" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [
            item if type(item) is float and item - item == 0 else _plain(item) for item in value
        ]
    return None if value is pd.NA or (isinstance(value, float) and value - value != 0) else value
