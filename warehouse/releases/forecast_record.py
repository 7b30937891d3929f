"""`history.forecasts`: each forecast as it was first published, scored once its run is known."""

from collections.abc import Mapping, Sequence

from warehouse import ops
from warehouse.database import Connection, literal
from warehouse.names import map_alias_keys, name_key
from warehouse.releases.runs import Run
from warehouse.releases.store import Release, kept_releases
from warehouse.tables import SqlTable, flag, moment, number, text, whole
from warehouse.workspace import Workspace

FORECASTS = SqlTable(
    "history.forecasts",
    "A forecast of one run, as it was first published. It is never changed, and never expires.",
    {
        "run_id": ops.RUN_ID,
        "published_at": moment("When that refresh started."),
        "analysis": text("The analysis, as named in the settings."),
        "stock": text("The stock."),
        "species": text("The stock's species."),
        "year": whole("The year of the run."),
        "forecast": number("The combined forecast."),
        "lower_80": number("The lower end of its 80% interval."),
        "upper_80": number("The upper end of its 80% interval."),
        "is_late": flag("Whether it was published after that year had ended."),
        "run": number(
            "The run in `marts.whole_runs`. It is NULL until known, and while it lacks a harvest that the "
            "runs before it had."
        ),
        "log_error": number("The size of ln(forecast / run); NULL if either is zero."),
        "is_within_80": flag("Whether the interval held the run."),
    },
)
_KEY = "analysis, stock, species, year"


def record_forecasts(
    connection: Connection,
    workspace: Workspace,
    previous: Release | None,
    run: Run,
    aliases: Mapping[str, Sequence[str]],
) -> None:
    """Carry the record over from the last release, add the build's new forecasts, and score them all.

    If the last release is damaged, the newest one that is whole serves.
    """
    FORECASTS.create(connection)
    releases = [previous, *reversed(kept_releases(workspace))] if previous else []
    if source := next((one for one in releases if one.is_whole(workspace)), None):
        connection.execute(f"attach {literal(source.database(workspace))} as old (read_only)")
        has_record = connection.execute(
            "from duckdb_tables() "
            "where database_name = 'old' and schema_name = 'history' and table_name = 'forecasts'"
        ).fetchall()
        if has_record:
            connection.execute("insert into history.forecasts by name from old.history.forecasts")
        else:
            _add_new_forecasts(connection, "old.results", source.id, source.created_at)
        connection.execute("detach old")
    _follow_names(connection, aliases)
    _add_new_forecasts(connection, "results", run.run_id, run.started_at)
    connection.execute("""
        update history.forecasts as record set run = (
            select run from (
                -- As in the model, the escapement is forecast if most of the last five runs lacked a harvest.
                from marts.whole_runs
                qualify is_harvest_unknown = coalesce(avg(is_harvest_unknown::integer) over (
                    partition by stock, species order by year rows between 5 preceding and 1 preceding
                ) > 0.5, is_harvest_unknown)
            ) as runs
            where (runs.stock, runs.species, runs.year) = (record.stock, record.species, record.year));
        update history.forecasts set
            log_error = case when forecast > 0 and run > 0 then abs(ln(forecast / run)) end,
            is_within_80 = run between lower_80 and upper_80""")


def _follow_names(connection: Connection, aliases: Mapping[str, Sequence[str]]) -> None:
    """Give each recorded stock its present spelling, or the name that [aliases] now has for it."""
    renamed = map_alias_keys(aliases)
    stocks = connection.sql("select stock, species from marts.stocks").fetchall()
    present = {(name_key(stock), species): stock for stock, species in stocks}
    for stock, species in connection.sql(
        "select distinct stock, species from history.forecasts"
    ).fetchall():
        key = renamed.get(name_key(stock), name_key(stock))
        if (name := present.get((key, species), stock)) != stock:
            connection.execute(
                "update history.forecasts set stock = ? where stock = ? and species = ?",
                [name, stock, species],
            )


def _add_new_forecasts(connection: Connection, schema: str, run_id: str, published_at: str) -> None:
    """Add the forecasts in this schema of results that the record lacks, leaving out replays of past years.

    A release that kept no record may have forecast a run that has only now been loaded.
    """
    is_after = ">=" if schema == "results" else ">"
    connection.execute(
        f"""
        insert into history.forecasts by name
        with latest as (
            select {_KEY}, estimate as forecast, lower as lower_80, upper as upper_80
            from {schema}.series
            where selected and candidate = 'combined' and quantity = 'forecast_80' and observed is null
        )
        select $1 as run_id, $2::timestamp as published_at, *, year(published_at) > year as is_late
        from latest anti join history.forecasts using ({_KEY})
        where not exists (
            from marts.whole_runs as runs
            where runs.stock = latest.stock and runs.species = latest.species
                and runs.year {is_after} latest.year)
        order by {_KEY}""",
        [run_id, published_at],
    )
