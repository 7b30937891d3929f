"""Tables with a column per kind of fish, such as "Coho", "Wild coho jacks" or "Females"."""

import re

from warehouse.reading.contents import holds_words, is_sum
from warehouse.reading.sums import add_columns
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    as_fish,
    heading_words,
    quoted_list,
    stack,
)

Fish = dict[str, str]
"""What a heading says of its fish, as `as_fish` gives it."""
_PARTS = ("sex", "origin", "marked")
"""What divides the fish of one species and life stage."""
_OTHER_FISH = {"recruits", "spawners", "juvenile", "smolt", "fry", "parr"}
_UNKNOWN = re.compile(r"(?i)(?<![a-z])(unk(nown)?|unsexed)([ _.]?(sex|origin))?(?![a-z])")


def stack_fish_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Stack the columns that each name a kind of fish. Return None if there are none, or a count was found.

    The sexes are added up. A column of one sex, origin or mark is left out if another has all such fish.
    A kind without life stages takes only adults, and refuses a species that is given by origin alone.
    """
    schema = request.schema
    name = schema.fish[0]
    if name in found or not (named := _find_fish(table, found, request)):
        return None
    table, named = _settle_totals(table, named, request)
    parts = [
        i for i, fish in named.items() if any(_is_part(fish, whole) for whole in named.values())
    ]
    if parts:
        headings = quoted_list(table.headings[i] for i in parts)
        request.note(
            Code.IGNORED_COLUMNS, f"left out {headings}, whose fish are in other columns too"
        )
    groups: dict[tuple[tuple[str, str], ...], list[int]] = {}
    for position, fish in named.items():
        is_wanted = "life_stage" in schema.names or fish.get("life_stage", "adult") == "adult"
        if is_wanted and position not in parts:
            meaning = tuple((key, word) for key, word in fish.items() if key != "sex")
            groups.setdefault(
                meaning + (() if "sex" in fish else (("", str(position)),)), []
            ).append(position)
    table, meanings = table.using(*parts), {}
    for meaning, positions in groups.items():
        fish = {key: word for key, word in meaning if key}
        if fish.keys() & set(_PARTS) - set(schema.names):
            heading = table.headings[positions[0]]
            raise table.refusal(
                Code.UNCLEAR_COLUMN,
                f"is only some of the fish of its species, and {schema.name} takes them all together",
                "Add a column for the whole species, or list its parts in `columns` and state the species",
                heading,
            )
        if (
            "sex" in named[positions[0]]
            and len(positions) == 1
            and fish.get("life_stage") != "jack"
        ):
            request.warn(
                Code.DOUBTFUL_VALUE,
                f"took {table.describe(positions[0])} as all such fish, since no other sex has a column",
                "If there is one, list both in `columns`",
            )
        table, position = add_columns(
            table, dict.fromkeys(positions, 1), schema.column(name), request
        )
        meanings[position] = fish
    return stack(table, found, name, meanings) if meanings else None


def _settle_totals(
    table: Table, named: dict[int, Fish], request: Request
) -> tuple[Table, dict[int, Fish]]:
    """Leave out a species' column where others give its fish by life stage or by run, with a note.

    Beside jacks alone, a column that is headed as the total has them taken away, with a warning.
    """
    for position, whole in list(named.items()):
        others = {i: fish for i, fish in named.items() if whole.items() < fish.items()}
        divided = {i for i, fish in others.items() if (fish.keys() - whole.keys()) - set(_PARTS)}
        if "life_stage" in whole or not divided:
            continue
        is_total = "total" in heading_words(table.headings[position])
        adds_up = is_sum(table.cells[position], [table.cells[i] for i in others], 0)
        has_adults = any(fish.get("life_stage") == "adult" for fish in others.values())
        are_jacks = all(fish.get("life_stage") == "jack" for fish in others.values())
        if has_adults or (not are_jacks and (adds_up or (is_total and len(divided) > 1))):
            request.note(
                Code.IGNORED_COLUMNS,
                f"left out {table.describe(position)}, a total of other columns",
            )
            table, named = table.using(position), {i: f for i, f in named.items() if i != position}
        elif is_total and are_jacks:
            request.warn(
                Code.DOUBTFUL_VALUE,
                f"took the jacks away from {table.describe(position)}",
                'If it has none, head it "adults"',
            )
            column = request.schema.column(request.schema.fish[0])
            table, adults = add_columns(
                table, {position: 1} | dict.fromkeys(others, -1), column, request
            )
            named = {adults if i == position else i: fish for i, fish in named.items()}
    return table, named


def _is_part(fish: Fish, whole: Fish) -> bool:
    """Return whether the fish are among those of another column, which differs in no more than _PARTS."""
    return whole.items() < fish.items() and fish.keys() - whole.keys() <= set(_PARTS)


def _find_fish(table: Table, found: Positions, request: Request) -> dict[int, Fish]:
    """Return what each unread heading says of its fish, by position, if the table is laid out so.

    Either the headings name species, or they name life stages, both sexes, or both origins or marks.
    """
    free = table.free_positions(found)
    named = {
        i: dict(fish)
        for i in free
        if (fish := as_fish(table.headings[i])) and not holds_words(table.cells[i])
    }
    if any("species" in fish for fish in named.values()):
        named = {
            i: fish for i, fish in named.items() if "species" in fish and "species" not in found
        }
    else:
        named = {i: fish for i, fish in named.items() if not fish.keys() & found.keys()}
        has_stage = any("life_stage" in fish for fish in named.values())
        varied = {key for key in _PARTS if len({f[key] for f in named.values() if key in f}) > 1}
        named = {
            i: fish for i, fish in named.items() if "life_stage" in fish or fish.keys() <= varied
        }
        is_divided = varied == {"sex"} or (
            "life_stage" in request.schema.names and (varied or has_stage)
        )
        # Beside a column of recruits, say, "Wild" and "Hatchery" may be of other fish.
        others = (heading_words(table.headings[i]) for i in free if i not in named)
        if not is_divided or (not has_stage and any(words & _OTHER_FISH for words in others)):
            return {}
    for position in (i for i in free if _UNKNOWN.search(table.headings[i])):
        for key, stand_in in (("sex", " male "), ("origin", " wild ")):
            fish = as_fish(_UNKNOWN.sub(stand_in, table.headings[position]))
            if fish in named.values() and position not in named:
                named[position] = {**(fish or {}), key: "unknown"}
    return named
