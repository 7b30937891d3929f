"""One name for each species, whatever a file calls it."""

import difflib
import re
import unicodedata
from functools import lru_cache

# Whole-cell codes: the PSC's numbers, ADF&G's numbers, and agencies' abbreviations.
_CODES = {
    "chinook": "1 410 411 412 ck cn chin chnk chk",
    "coho": "2 430 co",
    "steelhead": "3 540 sh sthd stlhd",
    "sockeye": "4 420 421 422 sk sx sock sel ser",
    "chum": "5 450 cm",
    "pink": "6 440 pk pko pke",
    "masu": "7",
    "cutthroat": "8",
    "atlantic": "9",
}
_WORDS = {
    "chinook": "chinook king kings tshawytscha quinnat tyee",
    "coho": "coho silver silvers kisutch",
    "steelhead": "steelhead",
    "sockeye": "sockeye red reds blueback nerka",
    "chum": "chum chums dog keta",
    "pink": "pink pinks humpy humpie humpies humpback gorbuscha",
    "masu": "masu cherry masou",
    "cutthroat": "cutthroat clarkii",
    "atlantic": "atlantic salar",
    "dolly varden": "dolly varden malma",
    "kokanee": "kokanee",
    "rainbow trout": "rainbow",
    "bull trout": "bull btrout",
    "shad": "shad",
    "lamprey": "lamprey lmpry",
}
# Words that may stand beside a name without changing the species. Any other word may: a
# humpback whitefish is no pink salmon.
_QUALIFIERS = re.compile(
    r"salmon|trout|oncorhynchus|salmo|salvelinus|o|mykiss|general|pacific|american|coastal"
    r"|odd|even|year|line|spring|summer|fall|autumn|winter|early|middle|late|run|lake|river|type|stream|ocean"
)
_BY_CODE = {code: name for name, codes in _CODES.items() for code in codes.split()}
_BY_WORD = {word: name for name, words in _WORDS.items() for word in words.split()}


@lru_cache(maxsize=4096)
def known_species(text: str) -> str | None:
    """Return the species that a name, code or brood line stands for, or None if it is not known."""
    plain = re.sub(r"\.0+$", "", unicodedata.normalize("NFKC", text).strip().casefold())
    if plain.lstrip("0") in _BY_CODE:
        return _BY_CODE[plain.lstrip("0")]
    words = re.findall(r"\w+", plain.replace("_", " "))
    names = {_BY_WORD.get(word) for word in words if not _QUALIFIERS.fullmatch(word)}
    return names.pop() if len(names) == 1 else None


def species_name(text: str) -> str:
    """Return the name under which a species is stored. An unfamiliar one keeps its name, in lower case.

    Raises ValueError for an unknown code, or for what looks like a misspelling.
    """
    if known := known_species(text):
        return known
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if near := difflib.get_close_matches(plain, _WORDS, n=1, cutoff=0.8):
        raise ValueError(f'is not a species, but is close to "{near[0]}"')
    if not re.search(r"[^\W\d_]{3}", plain):
        raise ValueError("is not a species name or a known code")
    return plain
