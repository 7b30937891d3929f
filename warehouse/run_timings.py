"""The run timings that divide one river's fish of a species, such as spring and fall."""

import re
import unicodedata
from functools import lru_cache

_SPELLINGS = {
    "early": "early",
    "middle": "middle mid",
    "late": "late",
    "spring": "spring spr sp",
    "summer": "summer summ sum su",
    "fall": "fall autumn fa",
    "winter": "winter win wi",
}
_BY_SPELLING = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_STAGES = ("early", "middle", "late")
_UNSTATED = re.compile(
    r"unk(nown)?|u|not .*|no .*|un(recorded|determined|specified|assigned)|mixed|other|both|all"
    r"|total|combined|single( run)?|\?+"
)
_ADFG_CODES = {"411": "early", "412": "late", "421": "early", "422": "late"}


def _join(timings: list[str]) -> str | None:
    """Return one name for these timings, such as "late fall" or "spring/summer"; None if there are none."""
    ordered = [name for name in _SPELLINGS if name in timings]
    stages, seasons = ([n for n in ordered if (n in _STAGES) == first] for first in (True, False))
    return f"{'/'.join(stages)} {'/'.join(seasons)}".strip() or None


@lru_cache(maxsize=4096)
def timing_in_species(text: str) -> str | None:
    """Return the run timing in a species' name or code, such as "Late-run sockeye" or 422; else None."""
    words = re.findall(r"[a-z]+", text.casefold())
    return _ADFG_CODES.get(text.strip().removesuffix(".0")) or _join(words)


def known_timing(text: str) -> str | None:
    """Return the run timing that a whole cell spells, such as "Spring-run" or "Sp/Su"; else None."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())
    timings = [_BY_SPELLING.get(word, "") for word in words if word not in ("run", "and")]
    return _join(timings) if all(timings) else None


def timing_name(text: str) -> str | None:
    """Return the name under which a run is stored. An unfamiliar one keeps its name, in lower case.

    Returns None for a word such as "unknown" or "mixed".
    """
    text = unicodedata.normalize("NFKC", text)
    plain = " ".join(text.casefold().split())
    if _UNSTATED.fullmatch(plain):
        return None
    return known_timing(text) or timing_in_species(text) or plain


def name_run(stock: str, timing: str) -> str:
    """Return the name of one run of a stock that has several: "Twin River (spring)"."""
    return f"{stock} ({timing})"
