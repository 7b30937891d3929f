"""Ages: a total age, or European notation (winters in fresh water, then winters at sea)."""

import re

_AGE = re.compile(r"(?:age[ _-]*)?0?(\d\d?)(?:[.,](\d)0?)?", re.ASCII | re.IGNORECASE)
OLDEST = 20


def parse_age(text: str) -> str:
    """The age as it is stored: "4" or "1.3"."""
    match = _AGE.fullmatch(text.strip().lstrip("'"))
    if not match:
        raise ValueError("is not a total age such as 4, or a European age such as 1.3")
    label = f"{int(match[1])}.{match[2]}" if match[2] else str(int(match[1]))
    if not 1 <= total_age(label) <= OLDEST:
        raise ValueError(f"is not a total age from 1 to {OLDEST}")
    return label


def total_age(label: str) -> int:
    """European notation leaves out the winter spent as an egg."""
    fresh, point, sea = label.partition(".")
    return int(fresh) + int(sea) + 1 if point else int(fresh)
