import datetime as dt
import json
import os
import urllib.request

import pytest

from flows.prefect_server import answers, free_port
from tests.flows.small import BROODS, broods, version
from tests.processes import all_gone, descendants, started, wait_for
from tests.support import COMMAND, fenced, write
from warehouse.releases.health import release_health
from warehouse.releases.pruning import prune
from warehouse.releases.runs import Run, recorded_runs
from warehouse.settings.schema import History
from warehouse.workspace import Workspace


def backdate(workspace, days):
    for run in recorded_runs(workspace):
        run.started_at = str(dt.datetime.now(dt.UTC).replace(tzinfo=None) - dt.timedelta(days=days))
        run.save(workspace)


def test_missed_nights_run_once_then_a_scheduled_run_publishes_and_nothing_is_left(moved, tmp_path):
    workspace, port, log = Workspace.at(moved), free_port(), tmp_path / "serve.log"
    settings = workspace.settings_file.read_text()
    backdate(workspace, 5)
    assert release_health(workspace).staleness.code == "stale"

    def statuses():
        return [run.status for run in recorded_runs(workspace) if run.finished_at]

    env = os.environ | fenced(tmp_path / "fence")
    with started([*COMMAND, "serve", "-w", moved, "--port", port], log, env=env) as serving:
        wait_for(lambda: len(statuses()) > 1 or serving.poll() is not None, 200)
        assert statuses() == ["published", "unchanged"], log.read_text()
        assert answers(f"http://127.0.0.1:{port}/_stcore/health")
        write(
            moved,
            {BROODS: broods(200), "broodline.toml": settings.replace("0 2 * * *", "* * * * *")},
        )
        wait_for(lambda: len(statuses()) > 2, 240)
        assert (statuses()[2], version(moved)) == ("published", 200)
        api = (moved / ".broodline/prefect/serving").read_text()
        asking = urllib.request.Request(
            f"{api}/flow_runs/filter", b"{}", {"Content-Type": "application/json"}
        )
        with urllib.request.urlopen(asking) as reply:
            assert any(run["auto_scheduled"] and run["start_time"] for run in json.load(reply))
        children = descendants(serving)
        serving.terminate()
        assert serving.wait(60) == 0
        wait_for(lambda: all_gone(children), 10)
    assert len(children) >= 3
    assert not (tmp_path / "fence/attempts").exists()


@pytest.mark.parametrize(("days", "n_left"), [(30, 1), (500, 2)])
def test_old_runs_and_unused_caches_are_pruned(moved, days, n_left):
    workspace = Workspace.at(moved)
    backdate(workspace, 400)
    Run().save(workspace)
    unused = write(moved, {".broodline/cache/fits/unused.json.gz": "x"}) / ".broodline/cache/fits"
    prune(workspace, History(days=days))
    assert (len(recorded_runs(workspace)), len(list(unused.iterdir()))) == (n_left, 3)
