"""Which of a file's headings stand for which of our columns."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from warehouse.kinds import KINDS, Column
from warehouse.names import heading_key
from warehouse.reading.cells.dates import MONTHS
from warehouse.settings.sources import ReadOptions
from warehouse.species import known_species

# A remark that changes nothing. "(thousands)" is not one, so such a heading is never matched.
_HARMLESS = re.compile(
    r"[(\[]\s*(n|#|no\.?|numbers?|counts?|fish|(no\.?|number|#) (of )?fish|ha|years?|utc"
    r"|[ymd/. -]{4,})\s*[)\]]|\*+$",
    re.IGNORECASE,
)
_AGE_HEADING = re.compile(
    r"(?:(?P<before>h|e|harvest|catch|esc|escapement|run)[ ._-]+)?(?:[np][ _])?"
    r"(?:age|a|r|x)?[ ._-]*(?P<age>\d\d?(?:[.,_]\d)?)"
    r"(?P<plus> ?\+)?(?:[ _-]*(?:yrs?|years?|yo)\.?(?:[ _-]olds?)?)?"
    r"(?:[ _]+(?P<after>returns?|run|harvest|catch|esc|escapement|obs|recruits))?(?: ?\(?%\)?)?"
)
_STAGE = re.compile(r"\b(adult|jack|fry|parr|smolt)s?\b")
_ORIGIN = re.compile(r"\b(wild|natural|hatchery)(?:[ -]origin)?\b")
_FILLER = re.compile(r"\b(counts?|daily|escapement|total)\b")
_COMPONENTS = {"h": "harvest", "c": "harvest", "e": "escapement"}
# Headings of the agencies' own layouts, which mark a row as the header.
_LANDMARKS = "seas analysisyr maxestimate stationnumber agencycd project month day"


@lru_cache(maxsize=4096)
def column_key(heading: str) -> str:
    return heading_key(_HARMLESS.sub("", heading))


def tiers(column: Column) -> list[list[str]]:
    """A column's headings, from the surest to the last resort."""
    groups = [column.name, *column.synonyms.split("|")]
    return [[heading_key(word) for word in group.split()] for group in groups]


@dataclass(frozen=True)
class AgeHeading:
    age: str
    """As written, since 4_2 and 13 mean nothing without the table's other ages."""
    component: str | None
    and_older: bool = False


def as_age(heading: str) -> AgeHeading | None:
    plain = re.sub("[₁-₉]", lambda low: f"_{ord(low[0]) - ord('₀')}", heading.lower())
    match = _AGE_HEADING.fullmatch(_HARMLESS.sub("", plain).strip(" _"))
    if not match or not int(re.sub(r"\D", "", match["age"])):
        return None
    component = _COMPONENTS.get((match["before"] or match["after"] or " ")[0])
    return AgeHeading(match["age"].replace(",", "."), component, bool(match["plus"]))


def as_year(heading: str) -> str | None:
    """A year, perhaps with a footnote's mark."""
    match = re.fullmatch(
        r"(?:x|y|yr|year)?[ _]?(1[89]\d\d|2[01]\d\d)"
        r"(?:\.0| ?(?:[*†‡¹²³ᵃᵇᶜᵈ]+|[a-h](?:,[a-h])*/?|[(\[][a-z1-9][)\]]))?",
        heading.lower(),
    )
    return match[1] if match else None


@cache
def _words_of(kind: str) -> frozenset[str]:
    words = {word for column in KINDS[kind].columns for tier in tiers(column) for word in tier}
    return frozenset(words | set(_LANDMARKS.split()))


def header_score(cells: list[str], options: ReadOptions) -> tuple[int, int]:
    """How much a row looks like the header: its known headings, then its wide ones."""
    named = {column_key(heading) for heading in (*options.columns.values(), *options.keep)}
    short = {cell.strip() for cell in cells[:300] if 0 < len(cell) < 200}
    # A heading with a separator in it comes from splitting the line the wrong way.
    keys = {column_key(cell) for cell in short if not re.search(r"[,;\t|]", cell)} - {""}
    known = len(keys & _words_of(options.kind)) + len(set(map(column_key, short)) & named)
    wide = sum(
        bool(as_year(cell) or as_age(cell) or cell.lower() in MONTHS or known_species(cell))
        for cell in short
    )
    return known, wide if known else 0


@lru_cache(maxsize=4096)
def as_fish(label: str) -> dict[str, str] | None:
    """The species, life stage and origin in a label such as "Wild coho jacks", if that is all."""
    words, said = label.lower().replace("_", " "), {}
    for name, pattern in (("life_stage", _STAGE), ("origin", _ORIGIN)):
        if len(found := pattern.findall(words)) == 1:
            said[name] = "wild" if found[0] == "natural" else found[0]
            words = pattern.sub("", words)
    words = _FILLER.sub("", words).strip(" -,()")
    if not words:
        return said or None
    species = None if re.fullmatch(r"[\d.]+", words) else known_species(words)
    return {"species": species} | said if species else None
