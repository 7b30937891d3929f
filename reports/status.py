"""How a stock's status looks, wherever it is shown."""

from typing import NamedTuple

OLD_AFTER_YEARS = 5
"""A status is old once its last count is more than this many years back, which is about a generation."""
MIN_SETTLED_CHANCE = 0.6
"""Below this chance, a fit says that the data cannot settle the colour."""
NO_STATUS = "none"


class Mark(NamedTuple):
    """A status's name and colour, and its shape as a character and as Vega-Lite names it."""

    label: str
    colour: str
    symbol: str
    shape: str


MARKS = {
    "red": Mark("Red", "#d62728", "▼", "triangle-down"),
    "amber": Mark("Amber", "#e69f00", "◆", "diamond"),
    "green": Mark("Green", "#009e73", "●", "circle"),
    NO_STATUS: Mark("No status", "#8c8c8c", "■", "square"),
}
