"""Keeps the runs of one river apart between files. `reading.stock_names` does so within a file."""

from collections.abc import Iterator, Sequence

from warehouse.database import Connection, without_wildcards
from warehouse.kinds import KINDS
from warehouse.loading.row_cache import ParsedFile
from warehouse.names import name_key
from warehouse.notices import Code, Notice, Place
from warehouse.reading.schema import Schema
from warehouse.run_timings import name_run
from warehouse.wording import counted, quoted, quoted_list

_TIMED_KINDS = [kind for kind in KINDS.values() if "run_timing" in kind.names]


def find_runs(connection: Connection, files: Sequence[ParsedFile]) -> None:
    """Fill the temporary table `runs` with each run that is a stock of its own.

    It is one if the files name several runs of its stock, or if any of them already calls it so.
    """
    paths = [
        without_wildcards(file.parquet)
        for file in files
        if file.n_rows and KINDS[str(file.version.kind)] in _TIMED_KINDS
    ]
    query = """select distinct stock_key, base_stock, species, run_timing::varchar
        from read_parquet(?, hive_partitioning = false, union_by_name = true)"""
    found = connection.execute(query, [paths]).fetchall() if paths else []
    stocks = {(key, species) for key, _, species, _ in found}
    timings: dict[tuple[str, str], set[str]] = {}
    for _, base, species, timing in found:
        if timing:
            timings.setdefault((name_key(base), species), set()).add(timing)
    runs = [
        {
            "base_key": base,
            "species": species,
            "timing": timing,
            "key": key,
            "end": name_run("", timing),
        }
        for (base, species), named in timings.items()
        for timing in named
        if ((key := name_key(name_run(base, timing))), species) in stocks or len(named) > 1
    ]
    connection.execute(
        """create or replace temp table runs as select unnest(run) from unnest(?::struct(
            base_key varchar, species varchar, timing varchar, key varchar, "end" varchar)[]) as t(run)""",
        [runs],
    )


def rename_runs(connection: Connection, kind: Schema) -> None:
    """Give the rows of the kind's raw table the name of their run, if it is in the table `runs`."""
    if kind in _TIMED_KINDS:
        connection.execute(f"""
            update raw.{kind.name} as given set stock = base_stock || runs."end", stock_key = runs.key
            from runs
            where (given.stock_key, given.species, given.run_timing)
                = (runs.base_key, runs.species, runs.timing)""")


def warn_of_rows_without_run(
    connection: Connection, files: Sequence[ParsedFile]
) -> Iterator[Notice]:
    """Yield a warning for each file with figures or a goal of a stock that has runs, but not of one run."""
    labels = {file.version.file_id: file.version.label for file in files}
    for kind in _TIMED_KINDS:
        figures = kind.fish or [kind.total]
        found = connection.execute(f"""
            select file_id, min(stock), species, min(source_row), count(distinct source_row),
                list(distinct timing order by timing)
            from raw.{kind.name} as given join runs using (species)
            where stock_key = base_key and status != 'outranked'
                and ({" or ".join(f'"{name}" is not null' for name in figures)})
            group by file_id, stock_key, species order by all""")
        for file_id, stock, species, row, n_rows, timings in found.fetchall():
            runs = quoted_list(name_run(stock, timing) for timing in timings)
            what = "its goal" if kind.is_descriptive else f"its {counted(n_rows, 'row')}"
            yield Notice(
                Code.SEVERAL_RUNS,
                f"{quoted(stock)} ({species}) has the runs {runs}, and {what} without a run cannot "
                "be given to one of them"
                + ("" if kind.is_descriptive else ". They stay a stock of their own"),
                "Say which run it is in a `run_timing` column, or in the stock's name",
                place=Place(labels[file_id], row=row),
            )
