"""Which of a file's headings stand for which of our columns."""

import re
from dataclasses import dataclass
from functools import lru_cache

from warehouse.names import heading_key
from warehouse.reading.parsers.dates import MONTHS, closing_year, split_year_mark
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
from warehouse.run_timings import timing_in_species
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
    r"(?:[ _]+(?P<after>returns?|run|harvest|catch|esc|escapement|obs|recruits|n|count))?(?: ?\(?%\)?)?"
)
_STAGE = re.compile(r"\b(adult|jack|fry|parr|smolt)s?\b")
_ORIGIN = re.compile(r"\b(wild|natural|hatchery)(?:[ -]origin)?\b")
_SEX = re.compile(r"\b(male|female)s?\b")
_MARK = re.compile(r"\b((?:un|non[ -]?)?)(?:ad[ -]?)?(?:marked|clipped)\b")
_FILLER = re.compile(
    r"\b(counts?|daily|escapement|total|passage|passed|released?|number|no|n|of|abundance|est(imated?)?)\b|#"
)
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
    plain = re.sub(
        "[₁-₉]",
        lambda low: f"_{ord(low[0]) - ord('₀')}",
        re.sub("(?<=[a-z])(?=A)", " ", heading).lower(),
    )
    match = _AGE_HEADING.fullmatch(_HARMLESS.sub("", plain).strip(" _"))
    if not match or not int(re.sub(r"\D", "", match["age"])):
        return None
    component = _COMPONENTS.get((match["before"] or match["after"] or " ")[0])
    return AgeHeading(match["age"].replace(",", "."), component, bool(match["plus"]))


def as_year(heading: str) -> str | None:
    """Return the year in a heading such as "2003" or "2003a", or None if it is not a year.

    A season such as "2002-03" gives the year in which it ends.
    """
    year = split_year_mark(re.sub(r"^(?:x|year|yr|y)[ _]?|\.0$", "", heading.lower()))[0]
    return year if re.fullmatch(r"(1[89]|2[01])\d\d", year, re.ASCII) else closing_year(year)


def _short_cells(row: list[str]) -> set[str]:
    """Return the distinct texts among a row's first 300 cells, without empty or very long ones."""
    return {cell.strip() for cell in row[:300] if 0 < len(cell) < 200}


def count_known_headings(row: list[str], request: Request) -> int:
    """Count the distinct cells of a row that the input kind, an agency or the settings know as headings.

    A cell that both the settings and the others know counts twice. Without any, a run of years counts as one.
    """
    named = set(map(column_key, request.options.named_headings)) - {""}
    cells = _short_cells(row)
    # A heading with a separator in it comes from splitting the line the wrong way.
    plain = {column_key(cell): cell for cell in cells if not re.search(r"[,;\t|]", cell)}
    columns = request.schema.columns
    n_known = sum(
        key in request.header_words or any(column.is_named_by(cell) for column in columns)
        for key, cell in plain.items()
    )
    years = {int(year) for year in map(as_year, cells) if year}
    has_years = any({year + 1, year + 2, year + 3} <= years for year in years)
    return max(n_known, has_years) + len(set(map(column_key, cells)) & named)


def count_wide_headings(row: list[str]) -> int:
    """Count the distinct cells of a row that could head a wide table: years, ages, months and species."""
    return sum(
        bool(as_year(cell) or as_age(cell) or cell.lower() in MONTHS or known_species(cell))
        for cell in _short_cells(row)
    )


@lru_cache(maxsize=4096)
def as_fish(label: str) -> dict[str, str] | None:
    """Return what a label such as "Wild coho jacks" says: `species`, `life_stage`, `origin` or `sex`.

    It may also say `marked`, and a species may bring a `run_timing`. Returns None if the label says none
    of these, or has any other word besides fillers such as "count" and "total".
    """
    words, said = re.sub(r"[_.](?!\d)|(?<=[a-z])(?=[A-Z][a-z])", " ", label).lower(), {}
    for name, pattern in (("life_stage", _STAGE), ("origin", _ORIGIN), ("sex", _SEX)):
        if len(found := pattern.findall(words)) == 1:
            said[name] = "wild" if found[0] == "natural" else found[0]
            words = pattern.sub("", words)
    if len(marks := _MARK.findall(words)) == 1:
        said["marked"], words = "no" if marks[0] else "yes", _MARK.sub("", words)
    words = _FILLER.sub("", words).strip(" -,()")
    if not words:
        return said or None
    # "Red River" and "Silver Lake" are places.
    species = None if re.fullmatch(r"[\d.]+|.* (river|lake)", words) else known_species(words)
    if timing := timing_in_species(words):
        said["run_timing"] = timing
    return {"species": species} | said if species else None
