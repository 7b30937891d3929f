"""The stocks at a glance: how many have each status, which are in trouble, and the runs in progress."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from reports.blocks import Block, Chart, Text, TextStyle, Tile, Tiles
from reports.charts.maps import MAX_SPREAD, plot_status_map, with_places
from reports.charts.status_bars import plot_status_bars
from reports.results import Results, query_frame
from reports.status import MARKS, MIN_SETTLED_CHANCE, NO_STATUS, OLD_AFTER_YEARS
from reports.views.in_season import plot_running_total
from reports.wording import join_with_and
from warehouse.database import Connection
from warehouse.wording import counted, listed

MAX_REGIONS = 32
_MEANINGS = {
    "red": "Below Sgen, or failing to replace itself",
    "amber": "Between the benchmarks",
    "green": "Above 80% of Smsy",
    NO_STATUS: "Too little data, or not assessed",
}


def build_status_blocks(stocks: pd.DataFrame, year: int) -> Iterator[Block]:
    """Yield a count of these rows of the overview by status, and the names of those in trouble."""
    since, tiles = year - OLD_AFTER_YEARS, []
    for zone, mark in MARKS.items():
        is_old = stocks.loc[stocks["zone"] == zone, "is_old"]
        note = _MEANINGS[zone]
        if zone != NO_STATUS and is_old.any():
            note += f"\n{(~is_old).sum():,} recent, and {is_old.sum():,} from before {since}"
        is_all_old = zone != NO_STATUS and is_old.any() and is_old.all()
        tiles.append(Tile(mark.label, f"{len(is_old):,}", note, zone, bool(is_all_old)))
    yield Tiles(tiles)
    assessed = stocks[stocks["zone"] != NO_STATUS]
    if assessed["is_old"].mean() > 0.5:
        species = assessed.loc[~assessed["is_old"], "species"].value_counts()
        recent = join_with_and([f"{number:,} {name}" for name, number in species.items()])
        lead = f"Most of these statuses are old. The recent ones are of {recent} stocks."
        lead = lead if recent else "These statuses are all old."
        yield Text(
            f"{lead} So the counts above do not say how these stocks stand today.", TextStyle.CAVEAT
        )
    is_doubtful = (stocks["p_status"] < MIN_SETTLED_CHANCE).map({True: " (uncertain)", False: ""})
    names, is_old = stocks["name"].astype(object), stocks["is_old"]
    troubled = {
        "Red": (names + is_doubtful)[(stocks["zone"] == "red") & ~is_old],
        "Amber": (names + is_doubtful)[(stocks["zone"] == "amber") & ~is_old],
        "Below the escapement goal": names[(stocks["goal"] == "below") & ~is_old],
        f"Red when last counted, before {since}": (names + is_doubtful)[
            (stocks["zone"] == "red") & is_old
        ],
    }
    if lines := [f"{what}: {listed(some, 4)}." for what, some in troubled.items() if len(some)]:
        yield Text("\n".join(lines))


def plot_status_by_group(stocks: pd.DataFrame) -> Iterator[Chart]:
    """Yield a chart of the statuses by region, or else by species, if there are several of those."""
    if 1 < stocks["region"].nunique() <= MAX_REGIONS:
        stocks = stocks.assign(region=stocks["region"].fillna("No region"))
        north = stocks.groupby("region")["latitude"].transform("median")
        order = ", from north to south" * bool(north.count())
        stocks = stocks.assign(north=north).sort_values(
            ["north", "region"], ascending=[False, True]
        )
        yield plot_status_bars(f"Status by region{order}", stocks, "region")
    elif stocks["species"].nunique() > 1:
        yield plot_status_bars("Status by species", stocks.sort_values("species"), "species")


def build_map_blocks(stocks: pd.DataFrame, year: int) -> Iterator[Block]:
    """Yield the map of these rows of the overview and its caption, or nothing if none has coordinates."""
    if (placed := with_places(stocks)).empty:
        return
    yield plot_status_map("Status. Click a stock to open it", placed)
    n_unplaced, n_unsettled = (
        len(stocks) - len(placed),
        (stocks["p_status"] < MIN_SETTLED_CHANCE).sum(),
    )
    sentences = [
        f"Hollow symbols are old: their counts end before {year - OLD_AFTER_YEARS}."
        * bool(placed["is_old"].any()),
        "Symbols that would overlap are moved apart." * (1 < len(placed) <= MAX_SPREAD),
        "Symbols may cover each other, until a filter leaves fewer." * (len(placed) > MAX_SPREAD),
        f"For {counted(n_unsettled, 'stock')}, the likeliest status has a chance under 60%."
        * bool(n_unsettled),
        f"Not on the map, for lack of coordinates: {counted(n_unplaced, 'stock')}."
        * bool(n_unplaced),
        "Coastline: Natural Earth.",
    ]
    yield Text(" ".join(filter(None, sentences)), TextStyle.CAPTION)


@dataclass(frozen=True, kw_only=True)
class Season:
    """A run whose counting has not ended, as an in-season fit has it."""

    stock: str
    species: str
    last_count: str
    """The date, as ISO text."""
    is_replay: bool
    chart: Chart
    finding: str
    caveats: str


def list_seasons(connection: Connection) -> Iterator[Season]:
    """Yield each run whose season is not over, with those that are unlikely to meet their goal first."""
    rows = query_frame(
        connection,
        """
        select fits.analysis, fits.stock, fits.species, detail, coalesce(fits.message, ''),
            candidates.spec ->> 'as_of'
        from results.verdicts as verdicts join results.fits as fits using (fit_id)
        join results.candidates as candidates using (fit_id)
        where subject = 'in_season' and verdict != 'season over'
        order by verdict != 'unlikely to meet goal', fits.stock, fits.species, fits.analysis""",
    )
    for analysis, stock, species, finding, caveats, last_count in rows.to_numpy():
        results = Results(connection, analysis, stock=stock, species=species)
        yield Season(
            stock=stock,
            species=species,
            last_count=last_count,
            is_replay=bool(results.options["as_of"]),
            chart=plot_running_total(results, f"{stock} ({species})"),
            finding=finding,
            caveats=caveats,
        )


def list_unprojected(connection: Connection, since: str) -> pd.DataFrame:
    """Return the stocks whose adults have been counted since this date, and that have no projection."""
    return query_frame(
        connection,
        """
        select stock, species from marts.run_timing
        anti join (from results.fits where model = 'in_season' and status = 'ok') using (stock, species)
        where is_partial and life_stage = 'adult' and last_date >= ?::date order by all""",
        since,
    )
