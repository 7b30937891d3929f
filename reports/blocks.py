"""The parts that a view is made of. Their text is always plain text, never markup."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["title", "heading", "finding", "caveat", "problem", "plain", "caption"] = "plain"


@dataclass(frozen=True)
class Table:
    title: str
    rows: pd.DataFrame
    is_folded: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    spec: dict[str, Any]
    """Vega-Lite, with its data inside."""


@dataclass(frozen=True)
class Row:
    """Charts side by side, where the screen is wide enough."""

    charts: list[Chart]
    across: int = 2


Block = Text | Table | Chart | Row

STYLE = """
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
