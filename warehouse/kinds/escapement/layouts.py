"""Tables of escapement and harvest: with rows of jacks, with columns per origin, or wide."""

from warehouse.kinds.common.catches import suggest_harvest
from warehouse.kinds.common.columns import LIFE_STAGE
from warehouse.kinds.common.wide_counts import read_wide_counts
from warehouse.kinds.escapement.origins import add_origin_columns
from warehouse.reading.contents import is_sum
from warehouse.reading.context import measure_in_context
from warehouse.reading.parsers.cell import Style, is_valid, parse_cell
from warehouse.reading.parsers.words import JACK_AS_SEX
from warehouse.reading.suggestions import missing_refusal, suggest_column
from warehouse.reading.toolkit import (
    Code,
    Column,
    MappedTable,
    Positions,
    Request,
    Settings,
    Table,
    as_setting,
    counted,
    find_headed,
    heading_words,
    listed,
    pick,
)
from warehouse.reading.words import FILLERS, unknown_words


def read_escapement(table: Table, found: Positions, request: Request) -> MappedTable:
    """Read a table of escapement or harvest in any of its layouts.

    A harvest needs no escapement beside it, but the file is refused if a column seems to hold one.
    """
    table, are_adults = _drop_other_stages(table, found, request)
    table, found = add_origin_columns(
        table, _without_returns_by_brood(table, found, request), request
    )
    mapped = read_wide_counts(table, found, request) or pick(table, found)
    named = request.options.columns.keys() | request.options.stock_columns.keys()
    if (
        "harvest" in found
        and "escapement" not in mapped.text
        and not named & set(request.schema.fish)
    ):
        column = request.schema.column("escapement")
        heading = suggest_column(column, mapped, request).get("columns", {}).get("escapement")
        heading = " ".join(heading) if isinstance(heading, list) else heading
        if heading and (
            not unknown_words(heading) or heading_words(heading) & {"escapement", "spawners"}
        ):
            raise missing_refusal([column], mapped, request)
    if "includes_jacks" in {*mapped.text, *request.options.values}:
        return mapped
    includes_jacks = "no" if are_adults else _judge_jacks(mapped)
    return mapped.assign(includes_jacks=includes_jacks) if includes_jacks else mapped


def _judge_jacks(mapped: MappedTable) -> str | None:
    """Return whether the escapement includes the jacks that have a column beside it; None if unknown."""
    table, found = mapped.table, mapped.positions
    if not any("jack" in heading_words(heading) for heading in table.headings):
        return None
    words = heading_words(mapped.headings.get("escapement", ""))
    if mapped.stacked or ("adult" in words and "jack" not in words):
        return "no"
    jacks, adults, sexes = (
        [table.cells[i] for i in find_headed(table, found, words, "escapement spawners adult")]
        for words in ("jack", "adult", "male | female")
    )
    if "escapement" not in found or not jacks or not (adults := sexes or adults):
        return None
    total = table.cells[found["escapement"]]
    return "yes" if is_sum(total, adults + jacks, 0) else "no" if is_sum(total, adults, 0) else None


def _drop_other_stages(table: Table, found: Positions, request: Request) -> tuple[Table, bool]:
    """Return the table without its rows of jacks or juveniles, with a warning, and whether it had jacks."""
    for position in find_headed(
        table, found, f"{LIFE_STAGE.words} | age class | type | sex", LIFE_STAGE.qualifiers
    ):
        cells = table.cells[position]
        if "sex" in heading_words(table.headings[position]):
            cells = cells.mask(cells.str.fullmatch(JACK_AS_SEX), "jack")
        texts = [
            text for text in cells.unique() if len(text) > 1 and is_valid(text, LIFE_STAGE, Style())
        ]
        stages = cells.map({text: parse_cell(text, LIFE_STAGE, Style()) for text in texts})
        if (is_other := stages.notna() & (stages != "adult")).any():
            request.warn(
                Code.IGNORED_ROWS,
                f"left out {counted(is_other.sum(), 'row')} of {listed(stages[is_other].unique())}, which "
                f"are not the escapement: rows {listed(cells.index[is_other].astype(int))}",
                "Load them as annual_counts",
            )
            return table.where(~is_other), bool((stages == "jack").any())
    return table, False


def _without_returns_by_brood(table: Table, found: Positions, request: Request) -> Positions:
    """Return `found` without the run if a row is a brood year, since its returns are then recruits."""
    is_brood = "year" in found and "brood" in heading_words(table.headings[found["year"]])
    if not is_brood or "run" not in found or "run" in request.options.columns:
        return found
    request.warn(
        Code.IGNORED_COLUMNS,
        f"did not take {table.describe(found['run'])} as the run, since in a table by brood year it may "
        "be the recruits",
        "If so, load the file as brood_tables. If not, set "
        + as_setting(columns={"run": table.headings[found["run"]]}),
    )
    return {name: position for name, position in found.items() if name != "run"}


def suggest_escapement(column: Column, mapped: MappedTable, request: Request) -> Settings:
    """Suggest the escapement column of a file that has none, or else its harvest or its run."""
    settings = suggest_column(column, mapped, request)
    heading = settings.get("columns", {}).get("escapement", "")
    words = heading_words(str(heading))
    if words & {"escapement", "spawners"} or isinstance(heading, list):
        return settings
    if "run" in mapped.positions:
        return {"columns": {"run": mapped.headings["run"]}}
    if (
        "harvest" not in mapped.positions
        and (not words or words <= FILLERS)
        and (harvest := suggest_harvest(mapped))
    ):
        return harvest
    measure = measure_in_context(mapped.table, request)
    if heading and measure and measure not in mapped.positions:
        return {"columns": {measure: heading}}
    return settings or suggest_column(request.schema.column("run"), mapped, request)
