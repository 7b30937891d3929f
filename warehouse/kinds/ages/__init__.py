"""The input kind `ages`."""

import pandas as pd

from warehouse.kinds.ages.fish import read_fish_rows
from warehouse.kinds.ages.layouts import read_ages, suggest_ages
from warehouse.kinds.common.columns import (
    BASE_STOCK,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    TOTAL_AGE,
    YEAR,
    amount_column,
    key_column,
)
from warehouse.kinds.common.context_checks import TABLE_CHECKS, check_future_dates
from warehouse.reading.options import UNKNOWN
from warehouse.reading.parsers.cell import MOST_FISH
from warehouse.reading.parsers.words import is_blank
from warehouse.reading.toolkit import (
    Code,
    Column,
    Kind,
    MappedTable,
    Request,
    as_setting,
    heading_words,
    quoted,
    quoted_list,
)

_CAUGHT = {"harvest", "commercial", "sport", "subsistence", "troll", "gillnet"}
_SAMPLE = ("stock_key", "species", "year", "component")


def _warn_of_mixed_notations(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn of a sample that has both total and European ages, since a spreadsheet turns 1.0 into 1."""
    european, filled = rows["age"].str.contains(".", regex=False), rows["value"].notna()
    samples = (european & filled).groupby([rows[name] for name in _SAMPLE])
    if (mixed := samples.transform("any") & ~european & filled).any():
        request.warn(
            Code.UNCLEAR_NOTATION,
            f"read {quoted_list(rows['age'][mixed].unique())} as total ages, beside European ages "
            "in the same year",
            "If 1 stands for 1.0, write it so, as text",
        )


def _check_components(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a blank component among the ages of a sample that is not of the run, which is its default.

    Warns where an unread column shows that samples of harvest and escapement, or of both origins, are pooled.
    """
    if "component" in request.options.values:
        return
    if "component" in mapped.positions:
        blanks = is_blank(mapped.text["component"]).to_numpy()
        year = [rows[name] for name in _SAMPLE[:-1]]
        stated = rows["component"].mask(blanks | (rows["component"] == "run"))
        # A sample of the run would have the same ages as the others of its year.
        is_alone = rows.groupby([*year, rows["age"]])["age"].transform("size") == 1
        has_own_ages = (is_alone | ~blanks).groupby(year).transform("all")
        wrong = blanks & has_own_ages & (stated.groupby(year).transform("count") > 0)
        others = stated.dropna().unique()
        settings = {"values": {"component": others[0] if len(others) == 1 else UNKNOWN}}
        mapped.forbid(
            wrong,
            "component",
            "is blank, and the year's other ages are not of the whole run",
            f"Fill it in, or for all blanks set {as_setting(**settings)}",
            **settings,
        )
        return
    for heading, texts in mapped.unread.items() if "component" not in mapped.text else ():
        words = frozenset().union(*map(heading_words, texts.unique()[:20]))
        if heading in request.options.keep or texts.nunique() < 2 or texts.str.len().max() > 40:
            continue
        if {"wild", "hatchery"} <= words:
            request.warn(
                Code.MIXED_ROWS,
                f"pooled the wild and hatchery fish of {quoted(heading)}",
                "The ages divide the natural fish among their broods, so choose those with `keep`",
            )
        if words & _CAUGHT and words & {"escapement", "carcass", "weir", "spawners"}:
            request.warn(
                Code.MIXED_ROWS,
                f"took all rows as samples of the run, although {quoted(heading)} names both harvest "
                "and escapement",
                "Name it as the `component` in `columns`, or choose with `keep`",
            )


KIND = Kind(
    name="ages",
    row="The fish of one age in a year's run, escapement or harvest",
    columns=(
        STOCK,
        SPECIES,
        YEAR,
        key_column(
            "age",
            "age",
            "Total age, or European notation: 1.3 is total age 5.",
            "age_class | total_age",
            words="age | european",
            qualifiers="class scale code",
            never="length marine salt inriver",
            suggest=suggest_ages,
        ),
        amount_column(
            "value",
            "number",
            "A count, share or percentage. A year's values are scaled to add up to one.",
            "proportion share percent percentage | count number",
            words="share | percent | count | frequency",
            qualifiers="age",
            likely="run return escapement spawners harvest sample aged",
            never="length weight",
            required=True,
            maximum=MOST_FISH,
            percent_divisor=1,
        ),
        Column(
            "component",
            "choice",
            "What was sampled.",
            choices=("run", "escapement", "harvest"),
            default="run",
        ),
        amount_column(
            "sample_size",
            "number",
            "Fish aged in the year's sample.",
            "n_aged number_aged fish_aged",
            words="sample size | aged",
            is_additive=False,
        ),
        RUN_TIMING,
    ),
    derived=(STOCK_KEY, TOTAL_AGE, BASE_STOCK),
    key=(*_SAMPLE, "age"),
    # A sample's ages are scaled together, so they must all come from one file.
    outranked_together=_SAMPLE,
    breakdown=("age",),
    total="value",
    is_composition=True,
    example="Example Creek,sockeye,2020,1.3,0.62,run",
    parts=dict.fromkeys(("sex", "gear"), ("value",)),
    layouts=(read_fish_rows, read_ages),
    rules=(_warn_of_mixed_notations, _check_components, *TABLE_CHECKS, check_future_dates),
)
