"""Ages: a total age, or European notation (winters in fresh water, then winters at sea)."""

import re

_AGE = re.compile(r"(?:age[ _-]*)?0?(\d\d?)(?:[.,](\d)0?)?", re.ASCII | re.IGNORECASE)
OLDEST = 20


def parse_age(text: str) -> str:
    """Return an age as it is stored: "4" or "1.3". Raise ValueError if it is no age from 1 to OLDEST."""
    if not (match := _AGE.fullmatch(text.strip().lstrip("'"))):
        raise ValueError("is not a total age such as 4, or a European age such as 1.3")
    label = f"{int(match[1])}.{match[2]}" if match[2] else str(int(match[1]))
    if not 1 <= total_age(label) <= OLDEST:
        raise ValueError(f"is not a total age from 1 to {OLDEST}")
    return label


def total_age(label: str) -> int:
    """Return the years from spawning to return: 4 for "4", and 5 for "1.3".

    A European age leaves out the winter as an egg, so one is added to its two parts.
    """
    fresh, point, sea = label.partition(".")
    return int(fresh) + int(sea) + 1 if point else int(fresh)


def detect_notation(labels: set[str]) -> tuple[str, dict[str, str]]:
    """Return the name of any unusual notation that these ages are in, and their European ages.

    Gilbert-Rich 4_2 is a fish in its fourth year that went to sea in its second: European 1.2. Ordinary
    ages give ("", {}). European ages written as 1_2 are translated, but the name is "". Raises
    ValueError if the notation is ambiguous.
    """
    pairs = {
        label: (int(match[1]), int(match[3]), match[2])
        for label in labels
        if (match := re.fullmatch(r"(\d)([._]?)(\d)", label))
    }
    whole = [int(label) for label in labels if re.fullmatch(r"\d\d?", label)]
    if any(7 <= age <= 9 for age in whole) or max(whole, default=0) < 11:
        pairs = {label: pair for label, pair in pairs.items() if pair[2]}
    if not pairs:
        return "", {}
    marks = {mark for _, _, mark in pairs.values()}
    firsts = [first for first, _, _ in pairs.values()]
    if min(firsts) > 1 and all(first >= second > 0 for first, second, _ in pairs.values()):
        if max(firsts) > 3 and "." not in marks:
            return "Gilbert-Rich ages", {k: f"{b - 1}.{a - b}" for k, (a, b, _) in pairs.items()}
        if max(firsts) > 3 or (max(firsts) == 3 and "." not in marks):
            raise ValueError("may be Gilbert-Rich or European ages")
    if "" in marks and any(age < 7 and str(age) in labels for age in whole):
        raise ValueError("may be European ages without their point, or total ages")
    european = {label: f"{a}.{b}" for label, (a, b, mark) in pairs.items() if mark != "."}
    return "European ages without their point" if "" in marks else "", european
