import datetime as dt
import os
import re

import httpx
import pytest

from flows.prefect_server import answers, free_port
from tests.flows.small import BROODS, broods, version
from tests.processes import all_gone, descendants, started, wait_for
from tests.support import COMMAND, broodline, fenced, write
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
        secret = moved / ".broodline/prefect/credential"
        assert secret.stat().st_mode & 0o777 == 0o600
        api = httpx.Client(base_url=secret.with_name("serving").read_text(), trust_env=False)
        assert api.post("/flow_runs/filter", json={}).status_code == 401
        api.auth = tuple(secret.read_text().split(":"))

        def has_scheduled_run_started():
            runs = api.post("/flow_runs/filter", json={}).json()
            return any(run["auto_scheduled"] and run["start_time"] for run in runs)

        # If a minute turned during the first run, the second was started as overdue, not by the schedule.
        wait_for(has_scheduled_run_started, 120)
        assert re.search(r"Next run: [\d :-]+ UTC\.", broodline("status", "-w", moved).stdout)
        (deployment,) = api.post("/deployments/filter", json={}).json()
        api.post(f"/deployments/{deployment['id']}/pause_deployment").raise_for_status()
        assert "the schedule is paused" in broodline("status", "-w", moved).stdout
        children = descendants(serving)
        serving.terminate()
        assert serving.wait(60) == 0
        wait_for(lambda: all_gone(children), 10)
    assert len(children) >= 3
    assert "`broodline serve` is not running" in broodline("status", "-w", moved).stdout
    assert not (tmp_path / "fence/attempts").exists()


@pytest.mark.parametrize(("days", "n_left"), [(30, 1), (500, 2)])
def test_old_runs_and_unused_caches_are_pruned(moved, days, n_left):
    workspace = Workspace.at(moved)
    backdate(workspace, 400)
    Run().save(workspace)
    unused = write(moved, {".broodline/cache/fits/unused.json.gz": "x"}) / ".broodline/cache/fits"
    prune(workspace, History(days=days))
    assert (len(recorded_runs(workspace)), len(list(unused.iterdir()))) == (n_left, 3)
