"""The blocks that a view is built from. Their text is always plain text, never markup."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

import pandas as pd

VegaLite = dict[str, Any]
"""A Vega-Lite specification."""


class TextStyle(StrEnum):
    """How a text block is displayed. Each style has the CSS class `bl-<style>`."""

    TITLE = auto()
    HEADING = auto()
    FINDING = auto()
    """A result, in a blue box."""
    CAVEAT = auto()
    """A warning about a result, in an amber box."""
    PROBLEM = auto()
    """A failure, in a red box."""
    PLAIN = auto()
    CAPTION = auto()


@dataclass(frozen=True)
class Text:
    """A block that shows a paragraph or a heading."""

    text: str
    style: TextStyle = TextStyle.PLAIN


@dataclass(frozen=True)
class Tile:
    """One figure in large type, with what it is and a note. `zone` gives it a status's colour and symbol."""

    label: str
    value: str
    note: str = ""
    zone: str | None = None
    is_old: bool = False


@dataclass(frozen=True)
class Tiles:
    """A block that shows tiles side by side."""

    tiles: list[Tile]


@dataclass(frozen=True)
class Terms:
    """A block that explains technical terms, in small type."""

    meanings: dict[str, str]


class TableKind(StrEnum):
    """What a table holds, which decides how its headings and cells are shown."""

    ESTIMATES = auto()
    """Rounded to three significant figures."""
    COUNTS = auto()
    """Rounded no further than to whole fish."""
    STORED = auto()
    """As a SQL client would show it, under the columns' own names."""


@dataclass(frozen=True)
class TableBlock:
    """A block that shows a data frame under a title. A folded one starts collapsed."""

    title: str
    rows: pd.DataFrame
    is_folded: bool = False
    kind: TableKind = TableKind.ESTIMATES


@dataclass(frozen=True)
class Chart:
    """A block that shows one Vega-Lite chart. The specification includes the chart's data."""

    title: str
    spec: VegaLite


@dataclass(frozen=True)
class Row:
    """A block that shows charts side by side, in `n_columns` columns if the screen is wide enough."""

    charts: list[Chart]
    n_columns: int = 2


Block = Text | Tiles | Terms | TableBlock | Chart | Row
