import shutil

import duckdb

from warehouse import history, releases
from warehouse.database import writing
from warehouse.runs import Run
from warehouse.workspace import Workspace


def test_a_verdict_that_turns_or_goes_leads_the_changes(small, tmp_path):
    workspace = Workspace.at(small)
    shutil.copyfile(workspace.database, tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        ((was,),) = connection.execute(
            "select verdict from results.verdicts where stock = 'Plain' and subject = 'status'"
        ).fetchall()
        connection.execute(
            "update results.verdicts set verdict = 'red' where subject = 'status';"
            "delete from results.verdicts where stock != 'Plain'"
        )
        previous, settings = (
            releases.current(workspace).release,
            workspace.settings_file.read_bytes(),
        )
        turned, gone = history.record_changes(connection, workspace, previous, Run(), 365, settings)
    assert turned == f"Plain (coho), in stock_recruit: status went from {was} to red."
    assert gone.endswith("to unknown.")


def test_verdicts_are_followed_by_line_and_covariate_from_a_release_without_those_columns():
    connection = duckdb.connect()
    connection.execute("""
        attach ':memory:' as old; create schema old.results; create schema results;
        create table results.fits as select 'a' as analysis;
        create table old.results.verdicts as
            select 'a' analysis, 'Tern' stock, 'pink' species, 'status' subject, 'red' verdict;
        create table results.verdicts as select 'a' analysis, 'Tern' stock, 'pink' species, * from (values
            ('status', null, 'even', true, 'green'), ('status', null, 'odd', false, 'amber'),
            ('effect', 'sst', null, null, 'supported'), ('effect', 'pdo', null, null, 'not supported')
        ) as t(subject, term, brood_line, selected, verdict)""")
    assert history._verdicts(connection) == ["Tern (pink), in a: status went from red to green."]
    connection.execute("create or replace table old.results.verdicts as from results.verdicts")
    assert history._verdicts(connection) == []
    connection.execute("update results.verdicts set verdict = 'red' where brood_line = 'odd'")
    assert history._verdicts(connection) == [
        "Tern (pink, odd line), in a: status went from amber to red."
    ]
