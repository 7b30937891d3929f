"""Pieces of the messages that users read."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping


def printable(text: str) -> str:
    """Return the text with control characters escaped, so that a terminal does not act on them.

    Line feeds are kept.
    """
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def quoted(text: object, limit: int = 60) -> str:
    """Return a user's text in double quotes, on one line, cut to `limit` characters and safe to print."""
    shown = str(text).replace("\n", " ")
    return '"' + printable(shown if len(shown) <= limit else shown[:limit] + "...") + '"'


def listed(items: Iterable[object], limit: int = 8) -> str:
    """Return the first few items, separated by commas, and how many more there are."""
    shown = [str(item) for item in items]
    more = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more


def quoted_list(texts: Iterable[object], limit: int = 8) -> str:
    """Return the first few of a user's texts, each in quotes, and how many more there are."""
    return listed(map(quoted, texts), limit)


def counted(number: int, noun: str) -> str:
    """Return a number with its noun: "1 row", "2,000 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def format_distinctly(first: float, second: float) -> tuple[str, str]:
    """Return two numbers to three significant figures, or to as many more as make them differ."""
    for digits in range(3, 16):
        one, other = (f"{float(f'{number:.{digits}g}'):,.15g}" for number in (first, second))
        if one != other:
            break
    return one, other


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return "Did you mean ...?" for the choice nearest to a word, or list the choices if none is near."""
    known = list(choices)
    spellings = {choice.lower(): choice for choice in known}
    near = difflib.get_close_matches(word.lower(), spellings, n=1)
    if near:
        return f"Did you mean {quoted(spellings[near[0]])}?"
    return f"Choose from: {listed(known, 24)}." if known else "There are none to choose from."


def as_toml(value: object) -> str:
    """Return a text, number, list or table as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = (
            f"{key if re.fullmatch(r'[A-Za-z_][A-Za-z0-9_]*', key) else as_toml(key)} = {as_toml(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def as_setting(**settings: object) -> str:
    """Return settings as a remedy shows them: `missing = { count = [9999] }`, in backticks."""
    return " and ".join(f"`{key} = {as_toml(value)}`" for key, value in settings.items())
