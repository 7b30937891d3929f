"""What the rest of a file says about the figures that were read from it."""

import re

import pandas as pd

from warehouse.errors import Refusal, listed, quoted
from warehouse.reading.cells.numbers import is_number
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.headings import as_age, column_key
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request

_MULTIPLE = re.compile(
    r"(thousand|million)(s|\b(?! (?!fish|salmon)[a-z]))"
    r"|(?<![\d,])(1,?)?000'?s\b|(?<![\d,])1,?000 fish|[x\u00d7*] ?1[, ]?000"
    r"|[('\u2019](1,?)?000(?!\d)|[x\u00d7] ?10(\^[36]|[³⁶])|^1,?000$",
    re.IGNORECASE,
)
_CUMULATIVE = re.compile(r"(?i)(?<![a-z])(ac)?cum(ul|mul|(?![a-z]))|running[ _]total|\bytd\b")
_UNIT = re.compile(r"units?|unitofmeasure|multiplier|scale")
_DIRECTION = re.compile(r"(fish|travel|passage|migration)?(direction|dir|movement|updown)")
_MEASURE = re.compile(
    r"measure(ment)?(type)?|metric|param(eter)?(name|code|cd)?|variable|element|quantity"
    r"|statistic|characteristic(name)?|(data|value)type"
)
_PART = re.compile(r"(site|station|location|gauge|gage)(id|no|name|number|code)?|bank|sex")
_CATCH = re.compile(r"catch|harvest|landings")
RISING_DAYS = 8
"""Daily counts hardly ever rise this many times without one fall."""


def check(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    if request.kind.whole_records:
        return
    table = cells.table
    read = {*cells.headings.values(), *cells.text.get("_heading", pd.Series()).unique()}
    unread = {}
    if table.cells.index.is_unique:
        unread = {
            heading: table.cells[position].loc[cells.text.index].reset_index(drop=True)
            for position, heading in enumerate(table.headings)
            if heading and heading not in read
        }
    _check_multiples(cells, unread, request)
    _check_dividers(rows, unread, request)
    if "date" in cells.text:
        _check_years(rows, cells, request)
    if request.kind.name == "weir_counts":
        _check_cumulative(rows, cells, request)
    if request.kind.name not in ("environment", "ages") and not table.has("NWR Population Name"):
        _check_catches(cells, unread, request)


def _filled(texts: pd.Series) -> pd.Series:
    lowered = texts.str.lower()
    return lowered.mask(lowered.isin(BLANKS))


def _check_multiples(cells: Cells, unread: dict[str, pd.Series], request: Request) -> None:
    table, scale = cells.table, request.options.scale
    amounts = [c.name for c in request.kind.columns if c.type == "fish" and c.name in cells.text]
    unscaled = [name for name in amounts if name not in scale]

    def remedy(names: list[str], said: str) -> str:
        factor = 1_000_000 if re.search(r"(?i)million|[6⁶]|000,?000", said) else 1000
        factors = ", ".join(f"{name} = {factor}" for name in names)
        return f"Set `scale = {{ {factors} }}`, with 1 for a column that is in single fish"

    for name in unscaled:
        if _MULTIPLE.search(heading := cells.headings.get(name, "")):
            raise Refusal(
                "is not in single fish", remedy([name], heading),
                row=table.header_row, column=heading,
            )  # fmt: skip
    for heading, texts in unread.items() if amounts else ():
        if not _UNIT.fullmatch(column_key(heading)):
            continue
        units = _filled(texts).dropna().unique()
        multiples = [unit for unit in units if _MULTIPLE.search(unit) or unit == "k"]
        if multiples and len(units) > 1:
            raise Refusal(
                f"mixes the units {listed(map(quoted, units))}",
                "Give each unit a [[sources]] entry, with its own `keep` and `scale`",
                column=heading,
            )
        if multiples and unscaled:
            problem = f"gives the figures in {quoted(multiples[0])}"
            raise Refusal(problem, remedy(unscaled, multiples[0]), column=heading)
    lines = [*table.title.split("\n"), *table.units.values(), *table.remarks.split("\n")]
    said = next((line for line in lines if _MULTIPLE.search(line)), None)
    if said and (unscaled or not scale):
        advice = remedy(unscaled, said) if unscaled else "If the figures are so, set `scale`"
        request.warn(f"says {quoted(said, 100)}, but its figures were taken as written. {advice}")


def _check_dividers(rows: pd.DataFrame, unread: dict[str, pd.Series], request: Request) -> None:
    """Columns that tell apart rows which would load as one stock or series."""
    kind, options = request.kind, request.options
    key = [
        n
        for n in (
            "series_key",
            "stock_key",
            "species",
            "life_stage",
            "origin",
            "marked",
            "component",
            "site",
        )
        if n in rows
    ]
    chosen = set(map(column_key, options.keep))
    for heading, texts in unread.items():
        name = column_key(heading)
        if name in chosen or not any(p.fullmatch(name) for p in (_DIRECTION, _MEASURE, _PART)):
            continue
        labels = _filled(texts)
        shown = texts[labels.notna()].unique()
        is_part = _PART.fullmatch(name)
        is_figure = not is_part and not name.startswith("param") and all(map(is_number, shown))
        is_wind = kind.name == "environment" and _DIRECTION.fullmatch(name)
        if not len(shown) or is_figure or is_wind:
            continue
        keep = f"`keep = {{ {quoted(heading)} = [{quoted(shown[0])}] }}`"
        kinds = labels.groupby([rows[n] for n in key], dropna=False, observed=True).nunique()
        if kinds.max() < 2:
            if _DIRECTION.fullmatch(name) and "life_stage" in rows:
                down = labels.isin(["d", "down", "downstream"]) & (rows["life_stage"] == "adult")
                if down.any():
                    request.warn(
                        f"took fish that {quoted(heading)} shows going downstream as adults going "
                        "up. State their `life_stage`, or leave them out with `keep`"
                    )
            continue
        problem = f"mixes rows of {listed(map(quoted, shown))}"
        if is_part and options.repeats:
            continue
        if kind.name == "environment":
            remedy = f"Choose with {keep}, or part them with `columns = {{ series = {quoted(heading)} }}`"
            raise Refusal(problem, remedy, column=heading)
        if not is_part:
            raise Refusal(problem, f"Choose with {keep}", column=heading)
        request.warn(
            f"{quoted(heading)} {problem} in one stock. Choose with {keep}, name it as the stock "
            'in `columns`, or add them up with `repeats = "sum"`'
        )


def _check_years(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    """A spreadsheet gives "27-May" the year in which it was typed."""
    table = cells.table
    position = next(iter(table.positions("year") + table.positions("yr")), None)
    if position is None or "_day" in cells.text or not table.cells.index.is_unique:
        return
    stated = pd.to_numeric(table.cells[position].loc[cells.text.index], errors="coerce").to_numpy()
    gap = (rows["date"].dt.year - stated).abs().where(stated > 1000)
    heading = quoted(table.headings[position])
    cells.forbid(
        gap > 1, "date", f"is not in the year that {heading} gives",
        f"Correct the dates, or write them without a year. If they are right, rename {heading}",
    )  # fmt: skip
    if (gap == 1).any():
        request.warn(
            f"the date is a year away from {heading} in rows "
            f"{listed(rows['source_row'][gap == 1].unique())}. The dates were kept: correct them, "
            "unless the season runs over the new year"
        )


def _check_cumulative(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    table, heading = cells.table, cells.headings.get("count", "")
    remedy = "Give each day's own count: its total less the day before's"
    if _CUMULATIVE.search(heading) or re.search(r"^cum|todate", column_key(heading)):
        raise Refusal("holds cumulative counts", remedy, row=table.header_row, column=heading)
    days = rows.dropna(subset="count").sort_values("date", kind="stable")
    days = days.assign(year=days["date"].dt.year)
    season = ["stock", "species", "year", "life_stage", "origin", "marked"]
    change = days.groupby(season, dropna=False, observed=True)["count"].diff()
    moves = days.assign(rises=change > 0, falls=change < 0)
    seasons = moves.groupby(season, dropna=False, observed=True)[["rises", "falls"]].sum()
    # A title may speak of a cumulative column that stands beside the daily one.
    is_said = _CUMULATIVE.search(f"{table.title}\n{table.remarks}") and not (
        any(map(_CUMULATIVE.search, table.headings)) or "daily" in heading.lower()
    )
    if is_said and seasons["rises"].sum() > 4 * seasons["falls"].sum():
        raise Refusal(
            "says that its counts are cumulative",
            f"{remedy}. If they are daily, list the row that says so in `skip_rows`",
        )
    rising = seasons.index[(seasons["rises"] >= RISING_DAYS) & (seasons["falls"] == 0)]
    if len(rising):
        names = listed(dict.fromkeys(f"{quoted(s[0])} {s[1]} {s[2]}" for s in rising))
        request.warn(f"the counts never fall, and may be cumulative: {names}. {remedy}")


def _check_catches(cells: Cells, unread: dict[str, pd.Series], request: Request) -> None:
    catches = [
        quoted(heading)
        for heading, texts in unread.items()
        if _CATCH.search(key := column_key(heading))
        and not re.search(r"(cv|se|sd)$", key)
        and not as_age(heading)
        and any(map(is_number, texts))
    ]
    is_settled = (
        "harvest" in request.options.columns or "total" in cells.headings.get("harvest", "").lower()
    )
    if not catches or is_settled:
        return
    if request.kind.name == "escapement":
        request.warn(
            f"ignored the columns {listed(catches)}. Name the whole harvest with "
            f"`columns = {{ harvest = {catches[0]} }}`, after adding up any parts in one column"
        )
    else:
        request.warn(f"ignored the columns {listed(catches)}: a harvest is loaded as escapement")
