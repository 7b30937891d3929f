"""Blanks, choices, and yes or no."""

import re

import pandas as pd

from warehouse.names import name_key

BLANK_NAMES = frozenset({"", "na", "n/a", "#n/a", "null", "nan", "-", "--", "\u2013", "\u2014"})
BLANKS = BLANK_NAMES | {"none", "nd", "n.d.", "n.a.", "<na>", "---", ".", "\\n", "missing"}

JACK_AS_SEX = r"(?i)j|jk|jacks?"
JUVENILES = ("fry", "parr", "smolt")
NOT_KNOWN = frozenset({"unknown", "unk", "u", "not recorded", "unrecorded", "undetermined", "?"})

_SPELLINGS = {
    "adult": "adults,a,spawner,spawners",
    "jack": "jacks,jck,l jck,large jack",
    "smolt": "smolts",
    "wild": "w,natural,natural origin,natural-origin,nor",
    "hatchery": "h,hatchery origin,hatchery-origin,hor",
    "run": "total run,return,returns,total",
    "escapement": "e,esc,spawners",
    "harvest": "h,catch",
}
_CHANGING = frozenset(
    {
        "pre",
        "post",
        "sub",
        "non",
        "not",
        "no",
        "mini",
        "or",
        "and",
        "kelt",
        "dead",
        "carcass",
        "rate",
    }
)
"""Words that keep a label such as "pre-smolt" from being the choice that it holds."""
_YES = frozenset({"yes", "y", "true", "t", "1", "1.0", "marked", "clipped"})
_NO = frozenset({"no", "n", "false", "f", "0", "0.0", "unmarked", "unclipped"})


def is_blank(texts: pd.Series) -> pd.Series:
    """Return which cells are empty, or a word such as NA."""
    return texts.str.lower().isin(BLANKS)


def parse_choice(text: str, choices: tuple[str, ...]) -> str | None:
    """Return the choice that a text spells, or that is one of its words, as in "yolk-sac fry".

    Returns None for a word such as "not recorded", and raises ValueError for any other text.
    """
    word = "unknown" if name_key(text) in NOT_KNOWN else name_key(text)
    for choice in choices:
        if word == choice or word in _SPELLINGS.get(choice, choice).split(","):
            return choice
    words = set(re.findall(r"[^\W\d_]+", word))
    named = [choice for choice in choices if {choice, f"{choice}s"} & words]
    if len(named) == 1 and not words & _CHANGING:
        return named[0]
    if word == "unknown":
        return None
    raise ValueError(f"is not one of {', '.join(choices)}")


def parse_flag(text: str) -> bool | None:
    """Return True for yes, False for no, and None for "unknown". Raise ValueError otherwise."""
    word = name_key(text)
    if word in NOT_KNOWN:
        return None
    if word not in _YES | _NO:
        raise ValueError("is not yes or no")
    return word in _YES
