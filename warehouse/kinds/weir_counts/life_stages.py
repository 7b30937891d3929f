"""The life stage of daily counts whose file leaves it blank."""

import numpy as np
import pandas as pd

from warehouse.fields import LifeStage, Section, SpeciesList, Texts, Window
from warehouse.reading.options import UNKNOWN
from warehouse.reading.parsers.words import BLANKS, JUVENILES, NOT_KNOWN
from warehouse.reading.stock_names import is_among_stocks
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Request,
    as_setting,
    heading_words,
    listed,
    quoted,
    rough_numbers,
)

NEAR_DAYS = 14
"""A blank life stage this near in the year to a stock's juveniles is not taken as adult."""
JUVENILE_LENGTHS = (20, 200)
"""In mm. Adults in centimetres are in this range too, so it is only a reason to warn."""


class Season(Section):
    """The life stage of the fish counted in part of the year, where their file gives none."""

    life_stage: LifeStage
    window: Window
    stocks: Texts | None = None
    species: SpeciesList | None = None


def fill_life_stages(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Give each row whose file states no life stage that of the first [[seasons]] entry that covers it.

    The rest are as `values` says, or adults. Refuses the file if they would be adults among juveniles.
    """
    seasons: list[Season] = request.kind_setting or []
    stages, unstated = rows["life_stage"], np.ones(len(rows), dtype=bool)
    if "life_stage" in mapped.text:
        unstated = (
            mapped.text["life_stage"].str.lower().isin(BLANKS | NOT_KNOWN).to_numpy(copy=True)
        )
    is_stated = ~unstated
    day = rows["date"].dt.strftime("%m-%d") if seasons else pd.Series()
    for season in seasons:
        first, last = season.window
        after, before = day >= first, day <= last
        chosen = unstated & (after & before if first <= last else after | before).to_numpy()
        if season.stocks is not None:
            chosen &= is_among_stocks(rows, season.stocks, request)
        if season.species is not None:
            chosen &= rows["species"].isin(season.species).to_numpy()
        stages = stages.mask(chosen, season.life_stage)
        unstated &= ~chosen
    if unstated.any() and "life_stage" not in request.options.values:
        if "life_stage" in mapped.positions:
            _check_blanks(rows, rows[is_stated], unstated, mapped, request)
        _warn_of_small_adults(unstated, mapped, request)
    return rows.assign(life_stage=stages)


def _check_blanks(
    rows: pd.DataFrame,
    stated: pd.DataFrame,
    is_blank: np.ndarray,
    mapped: MappedTable,
    request: Request,
) -> None:
    """Refuse blank life stages in the season of a stock's juveniles, and warn of those outside it."""
    juveniles = stated[stated["life_stage"].isin(JUVENILES)]
    doubted, is_near = (
        is_blank & rows["base_stock"].isin(juveniles["base_stock"]),
        np.zeros(len(rows), bool),
    )
    for stock, dates in juveniles.groupby("base_stock")["date"]:
        near = (
            np.add.outer(dates.dt.day_of_year.unique(), np.arange(-NEAR_DAYS, NEAR_DAYS + 1)) % 366
        )
        is_near |= (rows["base_stock"] == stock) & np.isin(rows["date"].dt.day_of_year % 366, near)
    if (wrong := doubted & is_near).any():
        species = set(rows["species"][is_blank])
        others = stated["life_stage"][stated["species"].isin(species)]
        is_clear = species <= set(juveniles["species"]) and others.isin(JUVENILES).mean() > 0.99
        settings = {"values": {"life_stage": others.mode()[0] if is_clear else UNKNOWN}}
        raise mapped.refusal(
            Code.BAD_VALUE,
            wrong,
            "life_stage",
            "the life stage is not given, and the fish around it are juveniles, not adults",
            f"Fill it in, give it by date in [[seasons]], or for all blanks set {as_setting(**settings)}",
        ).offering(settings)
    if doubted.any():
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"took the fish without a life stage as adults, in rows {listed(rows['source_row'][doubted])}",
            "State their `life_stage` in `values` to confirm or change that",
        )


def _warn_of_small_adults(is_default: np.ndarray, mapped: MappedTable, request: Request) -> None:
    """Warn where fish that are adults only by default have the lengths of juveniles."""
    for heading, texts in mapped.unread.items():
        words = heading_words(heading)
        if "length" in words and not words & {"cm", "in", "inches", "se", "sd"}:
            usual = rough_numbers(texts)[is_default].dropna()
            if len(usual) and JUVENILE_LENGTHS[0] < usual.median() < JUVENILE_LENGTHS[1]:
                request.warn(
                    Code.DOUBTFUL_VALUE,
                    f"took the fish as adults, although {quoted(heading)} is about {usual.median():g}",
                    "State their `life_stage` in `values` to confirm or change that",
                )
                return
