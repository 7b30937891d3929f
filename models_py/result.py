"""A fit's output, in the long form of the `results` schema."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


class Result:
    """Tidy tables and warnings. `result["estimates"]` is that table as a data frame."""

    def __init__(self) -> None:
        self.tables: dict[str, dict[str, list[Any]]] = {}
        self.warnings: list[str] = []

    def __getitem__(self, table: str) -> pd.DataFrame:
        return pd.DataFrame(self.tables.get(table, {}))

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def add(self, table: str, **columns: Any) -> None:
        """Add rows. A single value is repeated beside sequences; NaN and infinity become None."""
        lists = {name: _plain(value) for name, value in columns.items()}
        sizes = {len(value) for value in lists.values() if isinstance(value, list)} or {1}
        (size,) = sizes
        if not size:
            return
        held = self.tables.setdefault(table, {})
        before = len(next(iter(held.values()), []))
        for name in dict.fromkeys([*held, *lists]):
            value = lists.get(name)
            column = held[name] if name in held else held.setdefault(name, [None] * before)
            column += value if isinstance(value, list) else [value] * size

    def extend(self, other: "Result") -> None:
        for table, columns in other.tables.items():
            self.add(table, **columns)
        for warning in other.warnings:
            self.warn(warning)

    def about(self, **labels: Any) -> "Rows":
        """Add rows that all carry these labels."""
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
        """Add a candidate. Its rows carry its label, flags and any `brood_line` among the columns."""
        labels = {"candidate": label, "selected": bool(selected), "converged": bool(converged)}
        if line := columns.pop("brood_line", None):
            labels["brood_line"] = line
        self.add("candidates", **labels, spec=json.dumps(spec, ensure_ascii=False), **columns)
        return Rows(self, labels)


@dataclass(frozen=True)
class Rows:
    result: Result
    labels: Mapping[str, Any]

    def about(self, **labels: Any) -> "Rows":
        return Rows(self.result, {**self.labels, **labels})

    def add(self, table: str, **columns: Any) -> None:
        self.result.add(table, **{**self.labels, **columns})

    def estimate(
        self, term: Any, estimate: Any, std_error: Any = None,
        lower: Any = None, upper: Any = None, **more: Any,
    ) -> None:  # fmt: skip
        self.add(
            "estimates", term=term, estimate=estimate, std_error=std_error,
            lower=lower, upper=upper, **more,
        )  # fmt: skip

    def diagnostic(self, statistic: Any, value: Any, term: Any = None) -> None:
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
        """Add a conclusion: the question, its short answer, and the answer as a sentence."""
        self.add("verdicts", subject=subject, term=term, verdict=verdict, year=year, detail=detail)

    def finding(self, headline: str) -> None:
        """Add the fit's headline. Every fit has exactly one."""
        self.verdict("finding", None, headline)


def _plain(value: Any) -> Any:
    if value is None or type(value) in (str, bool, int):
        return value
    if type(value) is np.ndarray and value.dtype.kind in "fi" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [
            item if type(item) is float and item - item == 0 else _plain(item) for item in value
        ]
    return None if value is pd.NA or (isinstance(value, float) and value - value != 0) else value
