"""Decides when two spellings are the same name."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


def tidy_name(text: str) -> str:
    """Return the user's spelling without stray spaces or invisible characters."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def name_key(text: str) -> str:
    """Return the form that stocks, series and regions are matched by, without case or stray spaces."""
    return tidy_name(text).casefold()


def heading_key(text: str) -> str:
    """Return a heading's letters and digits alone, in lower case: `Brood Yr.` gives `broodyr`.

    A point between digits is kept.
    """
    plain = unicodedata.normalize("NFKD", text).casefold()
    # The point in an age such as 1.3 is all that tells it from 13.
    return re.sub(r"[^\w.]|_|(?<!\d)\.|\.(?!\d)", "", plain)


def map_alias_keys(aliases: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return the key of each spelling under [aliases], with the key of the name that replaces it."""
    return {name_key(old): name_key(new) for new, olds in aliases.items() for old in olds}
