"""Stops a release that would lose most of the last one, as when the inbox's drive is not mounted."""

from collections.abc import Iterator

from warehouse.database import Connection, open_read_only
from warehouse.errors import BroodlineError, SettingsError
from warehouse.kinds import KINDS
from warehouse.names import map_alias_keys, name_key
from warehouse.releases.store import Release
from warehouse.run_timings import name_run
from warehouse.settings.load import parse_document
from warehouse.settings.schema import Settings
from warehouse.wording import listed
from warehouse.workspace import SETTINGS_FILE, Workspace

Stocks = dict[tuple[str, str], str]
"""Each stock's name, by its key and species."""
_TAGGED_STOCKS = """
    select coalesce(hatchery_location_code, stock_location_code) as code, species,
        coalesce(max(hatchery_location_name), max(stock_location_name), code)
    from raw.cwt_releases where code is not null and record_code = 'T' group by code, species"""


def forbid_great_loss(
    connection: Connection, workspace: Workspace, previous: Release, settings: Settings
) -> None:
    """Raise `BroodlineError` if over half of the stocks, every file, or every analysis would vanish.

    `connection` has the new raw tables. A stock that the stocks file still lists vanishes if its data
    does, and one that [aliases] renames, or that is split into runs, does not vanish.
    """
    if losses := list(_describe_losses(connection, workspace, previous, settings)):
        raise BroodlineError(
            f"{' '.join(losses)} Check that the inbox, the sources and {SETTINGS_FILE} are in place. "
            "If the loss is meant, run `broodline refresh --force`."
        )


def _describe_losses(
    connection: Connection, workspace: Workspace, previous: Release, settings: Settings
) -> Iterator[str]:
    """Yield a sentence for each great loss. A damaged release cannot show that stocks have vanished."""
    lost = previous.is_whole(workspace) and _describe_lost_stocks(
        connection, workspace, previous, settings
    )
    if lost:
        yield lost
    elif previous.files and not connection.execute("from ops.files where in_use").fetchone():
        yield "Every file of the last release would vanish."
    try:
        before = parse_document((previous.folder(workspace) / SETTINGS_FILE).read_bytes())
    except (OSError, SettingsError):
        return
    if before.get("analyses") and not settings.analyses:
        yield f"Every analysis would vanish: {listed(before['analyses'])}."


def _describe_lost_stocks(
    connection: Connection, workspace: Workspace, previous: Release, settings: Settings
) -> str | None:
    """Return a sentence if over half of all the stocks, or of those with data, are gone; else None."""
    renamed = map_alias_keys(settings.aliases)
    with open_read_only(previous.database(workspace)) as old:
        stocks_before = {
            with_data: _list_stocks(old, with_data=with_data) for with_data in (True, False)
        }
    for with_data, before in stocks_before.items():
        after = _list_stocks(connection, with_data=with_data).keys() | _list_run_names(connection)
        gone = sorted(
            name
            for (key, species), name in before.items()
            if (renamed.get(key, key), species) not in after
        )
        if 2 * len(gone) > len(before):
            return f"{len(gone):,} of the {len(before):,} stocks would vanish: {listed(gone, 5)}."
    return None


def _list_stocks(connection: Connection, *, with_data: bool) -> Stocks:
    """Return the stocks in the raw tables. `with_data` leaves out those that are only described."""
    tables = connection.execute("select table_name from duckdb_tables() where schema_name = 'raw'")
    present = {name for (name,) in tables.fetchall()}
    queries = [
        f"select stock_key, species, min(stock) from raw.{name} group by all"
        for name, kind in KINDS.items()
        if name in present and "stock" in kind.names and not (with_data and kind.is_descriptive)
    ]
    rows = connection.execute(" union all ".join([*queries, _TAGGED_STOCKS])).fetchall()
    return {(key, species): name for key, species, name in rows}


def _list_run_names(connection: Connection) -> set[tuple[str, str]]:
    """Return the key and species that each run with data has, both with its run timing and without."""
    queries = [
        f"select distinct base_stock, run_timing, species from raw.{name} where run_timing is not null"
        for name, kind in KINDS.items()
        if "run_timing" in kind.names and not kind.is_descriptive
    ]
    return {
        (name_key(name), species)
        for base, timing, species in connection.execute(" union ".join(queries)).fetchall()
        for name in (base, name_run(base, timing))
    }
