"""Finds the columns of a table that are parts of a harvest, such as "Commercial" and "Sport"."""

from itertools import permutations

import pandas as pd

from warehouse.reading.contents import is_sum
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Request,
    Settings,
    as_age,
    as_setting,
    heading_words,
    holds_numbers,
    quoted_list,
)
from warehouse.reading.words import FISHERIES, STATISTICS
from warehouse.species import known_species

_NO_CATCH = STATISTICS | {
    *("run", "return", "escapement", "spawners", "recruits", "effort", "survival", "age", "year"),
    *(
        "broodstock",
        "exploitation",
        "pounds",
        "weight",
        "entry",
        "temperature",
        "count",
        "goal",
        "id",
        "code",
    ),
}
_KINDS_OF_FISH = {"hatchery", "hos", "jack", "early", "late", "spring", "summer", "fall", "winter"}
_ALSO_PLACES = {"inriver", "marine", "terminal", "test"}


def find_catches(mapped: MappedTable) -> list[str]:
    """Return the headings of the unread columns of numbers that name a catch or a fishery."""
    return [
        heading
        for heading, texts in mapped.unread.items()
        if (words := heading_words(heading)) & (FISHERIES - _ALSO_PLACES | {"harvest"})
        and not words & _NO_CATCH
        and not as_age(heading)
        and holds_numbers(texts)
    ]


def suggest_harvest(mapped: MappedTable) -> Settings:
    """Return the setting that gives the whole harvest: a column of totals, or else all the fisheries.

    Returns {} if there are no such columns, or if their sum might count some fish twice.
    """
    catches, columns = find_catches(mapped), mapped.unread
    totals = [
        heading for heading in columns if heading_words(heading) <= {"total", "harvest", "all"}
    ]
    for total in totals:
        parts = [columns[heading] for heading in catches if heading != total]
        if total in catches or (parts and is_sum(columns[total], parts)):
            return {"columns": {"harvest": total}}
    fisheries = [heading_words(heading) - {"harvest", "total"} for heading in catches]
    has_subtotal = len(catches) > 1 and any(
        "total" in heading_words(heading) for heading in catches
    )
    overlaps = any(one <= other for one, other in permutations(fisheries, 2))
    is_of_other_fish = any(
        words & _KINDS_OF_FISH or any(known_species(w) for w in words if len(w) > 3)
        for words in fisheries
    )
    if not catches or has_subtotal or overlaps or is_of_other_fish:
        return {}
    return {"columns": {"harvest": catches if len(catches) > 1 else catches[0]}}


def warn_of_unread_catches(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn of unread columns of catch, unless the harvest column is their total or is named in `columns`."""
    catches = find_catches(mapped)
    if not catches or "harvest" in request.options.columns:
        return
    remedy = "Name the whole harvest in `columns`, as one heading or as a list of its parts"
    if "harvest" not in rows:
        remedy = "Load a harvest as the kind escapement"
    elif "harvest" in mapped.positions:
        harvest, parts = (
            mapped.beside(mapped.positions["harvest"]),
            [mapped.unread[h] for h in catches],
        )
        if "total" in heading_words(mapped.headings["harvest"]) or is_sum(harvest, parts):
            return
    elif settings := suggest_harvest(mapped):
        remedy = f"If that is the whole harvest, set {as_setting(**settings)}"
    request.warn(Code.IGNORED_COLUMNS, f"ignored the columns {quoted_list(catches)}", remedy)
