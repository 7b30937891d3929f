import shutil

import duckdb

from warehouse import fingerprint
from warehouse.database import writing
from warehouse.releases import history, moves
from warehouse.releases.runs import Run
from warehouse.releases.store import current_release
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
            current_release(workspace).release,
            workspace.settings_file.read_bytes(),
        )
        turned, gone = history.record_changes(
            connection, workspace, previous, Run(), days=365, settings=settings
        ).lines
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
    assert moves.describe_changed_verdicts(connection) == [
        "Tern (pink), in a: status went from red to green."
    ]
    connection.execute("create or replace table old.results.verdicts as from results.verdicts")
    assert moves.describe_changed_verdicts(connection) == []
    connection.execute("update results.verdicts set verdict = 'red' where brood_line = 'odd'")
    assert moves.describe_changed_verdicts(connection) == [
        "Tern (pink, odd line), in a: status went from amber to red."
    ]


def test_revisions_are_found_against_a_release_that_lacks_a_column_or_a_kind(moved):
    workspace = Workspace.at(moved)
    previous = current_release(workspace).release
    with writing(previous.database(workspace)) as connection:
        connection.execute("alter table raw.escapement drop column cv; drop table raw.ages")
    previous.sha256 = fingerprint.of_file(previous.database(workspace))
    with writing(workspace.database) as connection:
        connection.execute("update raw.escapement set escapement = 6, cv = 0.1")
        changes = history.record_changes(
            connection, workspace, previous, Run(), days=9, settings=b""
        )
    assert changes.lines[1].startswith("1 revised value in inbox/escapement/runs.csv")
