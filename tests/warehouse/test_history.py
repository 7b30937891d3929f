import shutil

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
