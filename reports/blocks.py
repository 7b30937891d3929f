"""The blocks that a view is built from. Their text is always plain text, never markup."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

import pandas as pd

VegaLite = dict[str, Any]
"""A Vega-Lite specification, or a part of one such as a layer, a mark or an encoding."""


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
class TableBlock:
    """A block that shows a data frame under a title. A folded one starts collapsed."""

    title: str
    rows: pd.DataFrame
    is_folded: bool = False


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


Block = Text | TableBlock | Chart | Row

BLOCK_CSS = """
.bl-title { font-size: 1.9rem; font-weight: 700; margin: 0; padding: 0; overflow-wrap: anywhere; }
.bl-heading { font-size: 1.35rem; font-weight: 600; margin: 1rem 0 0; padding: 0; }
.bl-label { font-weight: 600; margin: .4rem 0 0; }
.bl-plain, .bl-caption { margin: 0; white-space: pre-line; overflow-wrap: anywhere; }
.bl-caption { font-size: .875rem; opacity: .75; }
.bl-finding, .bl-caveat, .bl-problem {
  margin: 0; padding: .55rem .9rem; border-left: 4px solid; border-radius: 4px;
  white-space: pre-line; overflow-wrap: anywhere;
}
.bl-finding { font-size: 1.1rem; border-color: #0072b2; background: #0072b214; }
.bl-caveat { font-size: .92rem; border-color: #e69f00; background: #e69f0018; }
.bl-problem { border-color: #d55e00; background: #d55e0018; }
"""
