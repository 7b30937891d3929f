"""What to do about a cell that cannot be parsed, in the light of the rest of its column."""

import re

import pandas as pd

from warehouse.reading.contents import filled_texts, mostly
from warehouse.reading.options import UNKNOWN, Settings
from warehouse.reading.parsers.cell import Style, is_valid, parse_cell
from warehouse.reading.parsers.numbers import is_number
from warehouse.reading.parsers.words import BLANKS, JUVENILES
from warehouse.reading.schema import NUMERIC, Column
from warehouse.wording import as_setting

FILL_IT_IN = "Fill it in, or leave the row out with `skip_rows`"


def remedy_for_cell(
    text: str, texts: pd.Series, column: Column, style: Style
) -> tuple[str, Settings]:
    """Return the remedy for a bad or blank cell among `texts`, and the settings likeliest to be right."""
    name = column.name
    settings: Settings
    if text.lower() in BLANKS:
        if column.type in ("name", "species") and len(only := filled_texts(texts)) == 1:
            settings = {"values": {name: only[0]}}
            return (
                f"Fill it in, or if it is as in the other rows, set {as_setting(**settings)}",
                settings,
            )
        return FILL_IT_IN, {}
    filled = filled_texts(texts)
    is_numeric = column.type in NUMERIC and mostly(texts, is_number, 0.1)
    if len(filled) > 5 and not is_numeric and not any(is_valid(t, column, style) for t in filled):
        return f"Nor is any other cell. Name the right {name} column in `columns`", {
            "columns": {name: UNKNOWN}
        }
    if column.percent_divisor == 100 and "%" not in text and is_valid(f"{text}%", column, style):
        settings = {"scale": {name: 0.01}}
        return (
            f"Correct the cell, or if the column is in percent, set {as_setting(**settings)}",
            settings,
        )
    if column.type in ("choice", "flag", "species"):
        meaning = _likely_meaning(text, texts, column, style)
        settings = {"recode": {name: {text: meaning or "..."}}}
        remedy = f"Correct the cell, or say what it means, as in {as_setting(**settings)}"
        return remedy, settings if meaning else {}
    if column.type == "age":
        return "Write a total age such as 4 or a European age such as 1.2, or use `recode`", {}
    if column.filled or column.type not in NUMERIC:
        return (
            "Correct the cell, in the file or with `recode`, or leave the row out with `skip_rows`",
            {},
        )
    if re.search(r"\d", text) and not re.fullmatch(r"-?(\d)\1+(\.\d+)?|-\d", text):
        # Calling "1,234a" or "~500" missing would throw a real figure away.
        return "Write the value alone, without marks, in the file or with `recode`", {}
    settings = {"missing": {name: [text]}}
    return f"Correct the cell, or if it means unknown, set {as_setting(**settings)}", settings


def _likely_meaning(text: str, texts: pd.Series, column: Column, style: Style) -> str | None:
    """Return a word that can stand for an invalid one without adding fish to a run; None if there is none.

    That is "unknown" where the column has it, and the commonest juvenile stage among juveniles.
    """
    if column.type == "flag" or "unknown" in column.choices:
        return "unknown"
    if column.name != "life_stage" or re.search(
        r"(?i)kelt|carcass|dead|adult|spawn|jill|grilse", text
    ):
        return None
    valid = {
        t: parse_cell(t, column, style) for t in filled_texts(texts) if is_valid(t, column, style)
    }
    stages = texts.map(valid).dropna()
    if stages.isin(JUVENILES).mean() > 0.9:
        return str(stages.mode()[0])
    return "parr" if re.search(r"(?i)juv|fingerling|yoy|young", text) else None
