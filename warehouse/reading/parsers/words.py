"""Blanks, choices, and yes or no."""

import pandas as pd

from warehouse.names import name_key

BLANK_NAMES = frozenset({"", "na", "n/a", "#n/a", "null", "nan", "-", "--", "\u2013", "\u2014"})
BLANKS = BLANK_NAMES | {"none", "nd", "n.d.", "n.a.", "<na>", "---", ".", "\\n", "missing"}

_SPELLINGS = {
    "adult": "adults,a,spawner,spawners",
    "jack": "jacks,jck,l jck,large jack",
    "smolt": "smolts",
    "wild": "w,natural,natural origin,natural-origin,nor",
    "hatchery": "h,hatchery origin,hatchery-origin,hor",
    "unknown": "u,unk",
    "run": "total run,return,returns,total",
    "escapement": "e,esc,spawners",
    "harvest": "h,catch",
}
_YES = frozenset({"yes", "y", "true", "t", "1", "1.0", "marked", "clipped"})
_NO = frozenset({"no", "n", "false", "f", "0", "0.0", "unmarked", "unclipped"})


def is_blank(texts: pd.Series) -> pd.Series:
    """Return which cells are empty, or a word such as NA."""
    return texts.str.lower().isin(BLANKS)


def parse_choice(text: str, choices: tuple[str, ...]) -> str:
    """Return the choice that a text spells, or raise ValueError."""
    word = name_key(text)
    for choice in choices:
        if word == choice or word in _SPELLINGS.get(choice, choice).split(","):
            return choice
    raise ValueError(f"is not one of {', '.join(choices)}")


def parse_flag(text: str) -> bool | None:
    """Return True for yes, False for no, and None for "unknown". Raise ValueError otherwise."""
    word = name_key(text)
    if word in ("unknown", "u"):
        return None
    if word not in _YES | _NO:
        raise ValueError("is not yes or no")
    return word in _YES
