"""Which of a file's headings stand for which of our columns."""

import re
from dataclasses import dataclass
from functools import lru_cache

from warehouse.names import heading_key
from warehouse.reading.parsers.dates import MONTHS
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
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


@lru_cache(maxsize=4096)
def column_key(heading: str) -> str:
    """Return what a heading is matched by: its letters and digits, without a remark such as "(fish)"."""
    return heading_key(_HARMLESS.sub("", heading))


def heading_tiers(column: Column) -> list[list[str]]:
    """Return the keys of a column's possible headings in groups: its name, synonyms and any last resorts."""
    groups = [column.name, *column.synonyms.split("|")]
    return [[heading_key(word) for word in group.split()] for group in groups]


@dataclass(frozen=True)
class AgeHeading:
    """What a heading such as "H.1.3" or "Age 6+" says."""

    age: str
    """As written, since 4_2 and 13 mean nothing without the table's other ages."""
    component: str | None
    and_older: bool = False


def as_age(heading: str) -> AgeHeading | None:
    """Return the age that a heading names, or None if it names none."""
    plain = re.sub("[₁-₉]", lambda low: f"_{ord(low[0]) - ord('₀')}", heading.lower())
    match = _AGE_HEADING.fullmatch(_HARMLESS.sub("", plain).strip(" _"))
    if not match or not int(re.sub(r"\D", "", match["age"])):
        return None
    component = _COMPONENTS.get((match["before"] or match["after"] or " ")[0])
    return AgeHeading(match["age"].replace(",", "."), component, bool(match["plus"]))


def as_year(heading: str) -> str | None:
    """Return the year in a heading such as "2003" or "2003a", or None if it is not a year."""
    match = re.fullmatch(
        r"(?:x|y|yr|year)?[ _]?(1[89]\d\d|2[01]\d\d)"
        r"(?:\.0| ?(?:[*†‡¹²³ᵃᵇᶜᵈ]+|[a-h](?:,[a-h])*/?|[(\[][a-z1-9][)\]]))?",
        heading.lower(),
    )
    return match[1] if match else None


def _short_cells(row: list[str]) -> set[str]:
    """Return the distinct texts among a row's first 300 cells, without empty or very long ones."""
    return {cell.strip() for cell in row[:300] if 0 < len(cell) < 200}


def count_known_headings(row: list[str], request: Request) -> int:
    """Count the distinct cells of a row that the input kind, an agency or the settings know as headings.

    A cell that both the settings and the others know counts twice.
    """
    named = set(map(column_key, [*request.options.columns.values(), *request.options.keep]))
    cells = _short_cells(row)
    # A heading with a separator in it comes from splitting the line the wrong way.
    keys = {column_key(cell) for cell in cells if not re.search(r"[,;\t|]", cell)}
    return len(keys & request.header_words) + len(set(map(column_key, cells)) & named)


def count_wide_headings(row: list[str]) -> int:
    """Count the distinct cells of a row that could head a wide table: years, ages, months and species."""
    return sum(
        bool(as_year(cell) or as_age(cell) or cell.lower() in MONTHS or known_species(cell))
        for cell in _short_cells(row)
    )


@lru_cache(maxsize=4096)
def as_fish(label: str) -> dict[str, str] | None:
    """Return whichever of `species`, `life_stage` and `origin` a label such as "Wild coho jacks" names.

    Returns None if it names none, or has any other word besides fillers such as "count" and "total".
    """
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
