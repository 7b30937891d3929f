"""When two spellings are one name."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


def tidy_name(text: str) -> str:
    """The user's spelling, without stray spaces."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def name_key(text: str) -> str:
    """What identifies a stock, series or region: case and stray spaces do not count."""
    return tidy_name(text).casefold()


def heading_key(text: str) -> str:
    """What identifies a column: its letters and digits alone, so `Brood Yr.` is `broodyr`."""
    plain = unicodedata.normalize("NFKD", text).casefold()
    # The point in an age such as 1.3 is all that tells it from 13.
    return re.sub(r"[^\w.]|_|(?<!\d)\.|\.(?!\d)", "", plain)
