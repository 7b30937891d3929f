"""One row per stock with its status and main figures, and the filters on those rows."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from reports.results import add_display_names, query_frame
from reports.status import MARKS, NO_STATUS, OLD_AFTER_YEARS
from reports.wording import format_chance
from warehouse.database import Connection

OVERVIEW_SQL = Path(__file__).with_name("overview.sql").read_text(encoding="utf-8")
RECENT, OLD = "recent", "old"


def this_year() -> int:
    return dt.date.today().year


def read_overview(connection: Connection, year: int) -> pd.DataFrame:
    """Return the rows of overview.sql as they stand in this year, with recent red stocks first.

    It adds `name`; `zone`, which is the status or "none"; `is_old`; and `summary`, the status in words.
    """
    stocks = add_display_names(query_frame(connection, OVERVIEW_SQL))
    last_year = stocks["status_year"].fillna(stocks["latest_year"]).astype(float)
    stocks["zone"] = stocks["status"].astype(object).where(stocks["status"].isin(MARKS), NO_STATUS)
    stocks["is_old"] = last_year < year - OLD_AFTER_YEARS
    stocks["summary"] = [_describe_status(row) for row in stocks.to_dict("records")]
    order = pd.DataFrame(
        {
            "is_unassessed": stocks["status"].isna() & stocks["goal"].isna(),
            "is_old": stocks["is_old"],
            "zone": stocks["zone"].map(list(MARKS).index),
            "age": -last_year,
        }
    )
    return stocks.loc[order.sort_values(list(order), kind="stable").index].reset_index(drop=True)


def _describe_status(stock: dict[str, object]) -> str:
    label = MARKS[str(stock["zone"])].label
    if stock["zone"] == NO_STATUS:
        return label
    chance = f", with a chance of {format_chance(stock['p_status'])}"
    return (
        f"{label} in {stock['status_year']}"
        + " (old)" * bool(stock["is_old"])
        + chance * bool(pd.notna(stock["p_status"]))
    )


@dataclass(frozen=True)
class Filters:
    """Which stocks to show. An empty field lets all through."""

    species: tuple[str, ...] = ()
    region: tuple[str, ...] = ()
    status: tuple[str, ...] = ()
    """Zones, of which a stock needs one, and "recent" or "old"."""
    search: str = ""
    """Words that must all be in its name, species, region, status or place against the goal."""

    def apply(self, stocks: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of the overview that pass."""
        ages = stocks["is_old"].map({False: RECENT, True: OLD})
        keep = pd.Series(True, stocks.index)
        for values, wanted in (
            (stocks["species"], self.species),
            (stocks["region"], self.region),
            (stocks["zone"], set(self.status) - {RECENT, OLD}),
            (ages, set(self.status) & {RECENT, OLD}),
        ):
            keep &= values.isin(wanted) | (not wanted)
        texts = stocks[["stock", "species", "region", "status", "goal"]].astype(object).fillna("")
        for word in self.search.casefold().split():
            keep &= pd.Series(
                [word in " ".join(row).casefold() for row in texts.to_numpy()], keep.index
            )
        return stocks[keep]
