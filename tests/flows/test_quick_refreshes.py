"""A refresh that redoes only what a change reaches gives the tables of one from nothing."""

import re
import shutil
from unittest.mock import patch

import duckdb
import networkx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dbt_project import PROJECT
from flows.fitting.workers import LocalWorkers, worker_died_error
from flows.transforming.last_build import keep_last_build, start_from_last_build
from flows.transforming.lineage import find_reached
from tests.dbt_project.inputs import FILES
from tests.flows.nights import whole_night
from tests.flows.small import BROODS, broods, version
from tests.support import frame, write
from warehouse.database import open_read_only
from warehouse.workspace import Workspace

RUNS, SERIES = "inbox/escapement/runs.csv", "inbox/environment/series.csv"
TIMED = "stock,species,year,escapement,run_timing\n"
SETTINGS = FILES["broodline.toml"] + '\n[analyses.curves]\nmodel = "stock_recruit"\n'
CHANGES = [
    # One figure; then a series, which reaches no stock.
    {RUNS: FILES[RUNS].replace("Old,chum,2004,100", "Old,chum,2004,170"), BROODS: broods(200)},
    {SERIES: FILES[SERIES].replace("2001,11", "2001,17")},
    # A stock's spelling and a new stock, which every table takes from the list of stocks.
    {
        "inbox/stocks/stocks.csv": FILES["inbox/stocks/stocks.csv"] + "WEIR,pink,South,,,\n",
        "inbox/escapement/twin.csv": f"{TIMED}Twin,chinook,2000,5,spring\n",
    },
    # A second run in another kind of file, which renames the rows of one that is unchanged. Settings too.
    {
        "inbox/annual_counts/twin.csv": "stock,species,year,life_stage,count,run_timing\nTwin,chinook,2000,adult,9,fall\n",
        "broodline.toml": SETTINGS.replace('["filled"]', "true").replace("lag = 1", "lag = 2"),
        # A file that contradicts another is refused, and one goes.
        "inbox/escapement/rival.csv": "stock,species,year,escapement\nOld,chum,2003,1\n",
        "inbox/cwt_recoveries/recoveries.csv": None,
    },
    # The refusal stands while something else changes.
    {"inbox/weir_counts/days.csv": FILES["inbox/weir_counts/days.csv"].replace(",,47", ",,470")},
]
_OF_THE_RUN = {"run_id", "fitted_at", "accepted_at"}


def read_tables(folder):
    """Every table but the record of runs and changes, in order, with its columns' types and comments."""
    with open_read_only(folder / "warehouse.duckdb") as connection:
        described = connection.sql("""
            select schema_name || '.' || table_name as name, column_name, data_type, comment
            from duckdb_columns() where database_name = 'warehouse' order by name, column_index""").df()
        tables = {"columns": described}
        for name, columns in described.groupby("name")["column_name"]:
            if name != "ops.runs" and not name.startswith("history."):
                kept = ", ".join(f'"{column}"' for column in columns if column not in _OF_THE_RUN)
                tables[name] = connection.sql(f"select {kept} from {name} order by all").df()
    return tables


def built_models(folder, run):
    return re.findall(r"dbt built (\S+)", Workspace.at(folder).run_log(run.run_id).read_text())


@pytest.mark.slow
def test_a_series_of_quick_refreshes_gives_the_tables_of_one_from_nothing(tmp_path):
    folder = write(tmp_path / "quick", FILES | {"broodline.toml": SETTINGS, BROODS: broods()})
    n_models, built = len(built_models(folder, whole_night(folder))), []
    for step, change in enumerate(CHANGES):
        for name, content in change.items():
            write(folder, {name: content}) if content else (folder / name).unlink()
        # The twin has the same past, but nothing that was cached.
        twin = tmp_path / f"twin {step}"
        shutil.copytree(folder, twin, ignore=shutil.ignore_patterns("tables", "rows", "fits"))
        quick = whole_night(folder)
        built.append(built_models(folder, quick))
        # These are followed by a small change, which leaves their tables to be compared then.
        if step in (0, 3):
            continue
        plain = whole_night(twin)
        assert quick.status == "published"
        assert (quick.notices, quick.changes) == (plain.notices, plain.changes)
        assert len(built_models(twin, plain)) == n_models
        ours, theirs = read_tables(folder), read_tables(twin)
        assert len(ours) > 55
        for name in ours.keys() | theirs.keys():
            pd.testing.assert_frame_equal(ours[name], theirs[name], rtol=1e-12, obj=name)
    assert "marts.brood_years" in built[0]
    assert {"marts.cwt_broods", "marts.environment", "marts.daily_counts"}.isdisjoint(built[0])
    assert ("marts.covariates" in built[1], len(built[1]) < 10) == (True, True)
    assert "marts.daily_counts" in built[2]
    assert "rival.csv" in quick.problems[0]
    assert "Twin (spring)" in set(ours["marts.annual_runs"]["stock"])


def test_a_last_build_that_is_damaged_or_from_other_code_or_forced_is_not_used(
    moved, tmp_path, monkeypatch
):
    def is_used():
        return start_from_last_build(Workspace.at(moved), tmp_path / "build.duckdb") is not None

    assert is_used()
    with monkeypatch.context() as patched:
        patched.setattr("flows.transforming.last_build.hash_code", lambda: "upgraded")
        assert not is_used()
    forced = whole_night(moved, force=True)
    assert len(built_models(moved, forced)) == len(list(PROJECT.glob("models/*/*.sql")))
    with (moved / ".broodline/cache/tables/last.duckdb").open("r+b") as kept:
        kept.seek(300_000)
        kept.write(b"\x07" * 8)
    assert (is_used(), (tmp_path / "build.duckdb").exists()) == (False, False)


def test_the_last_build_has_the_tables_that_dbt_left_in_the_write_ahead_log(tmp_path):
    workspace, database = Workspace.at(tmp_path), tmp_path / "build.duckdb"
    with duckdb.connect(database) as connection:
        connection.execute("create table mart as select 'old' as built; checkpoint")
        connection.execute("pragma disable_checkpoint_on_shutdown; update mart set built = 'new'")
    assert (tmp_path / "build.duckdb.wal").stat().st_size
    keep_last_build(workspace, database, {})
    assert start_from_last_build(workspace, tmp_path / "warehouse.duckdb") == {}
    assert frame(tmp_path, "from mart")["built"].tolist() == ["new"]


def test_every_model_is_built_again_if_dbts_process_dies(moved):
    real, calls = LocalWorkers.call, []

    def die_first(*arguments):
        calls.append(real(*arguments))
        if len(calls) == 1:
            raise worker_died_error()
        return calls[-1]

    with patch.object(LocalWorkers, "call", die_first):
        whole_night(write(moved, {BROODS: broods(200)}))
    assert (version(moved), calls[0].n_unchanged > 0, calls[1].n_unchanged) == (200, True, 0)


@pytest.mark.parametrize("path", sorted(PROJECT.glob("m*/**/*.sql")), ids=lambda path: path.stem)
def test_a_model_reads_nothing_that_its_lineage_does_not_show(path):
    code = re.sub(r"--.*|'[^']*'|(?s:\{#.*?#\})", "", path.read_text())
    hidden = r"(from|join) (raw|ops|settings|marts|staging|intermediate)\.|current_(date|time)|(now|today|random)\("
    assert not re.search(hidden, code)


@given(
    st.sets(st.tuples(st.integers(0, 9), st.integers(0, 9)).filter(lambda pair: pair[0] < pair[1])),
    st.sets(st.integers(0, 9)),
    st.integers(0, 9),
)
def test_lineage_agrees_with_networkx(edges, changed, gate):
    graph = networkx.DiGraph(edges)
    graph.add_nodes_from(range(10))
    parents = {node: list(graph.predecessors(node)) for node in graph}
    graph.remove_edges_from(list(graph.out_edges(gate)))
    expected = set().union(*(networkx.descendants(graph, node) for node in changed - {gate}))
    assert find_reached(parents, changed - {gate}, stop_at=gate) == expected
