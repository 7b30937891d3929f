import datetime as dt
import json
import os
import re
import shutil
import sys
import time
from contextlib import suppress

import httpx
import prefect.settings
import psutil
import pytest

from docs.generate import DOCS
from flows.environment import NO_TELEMETRY
from flows.prefect_server import CLIENT_SETTINGS, answers, free_port, server_settings
from tests.flows.small import BROODS, broods, version
from tests.processes import all_gone, descendants, started, wait_for
from tests.support import COMMAND, blocks, broodline, fenced, write
from warehouse.releases.health import release_health
from warehouse.releases.pruning import prune
from warehouse.releases.runs import Run, recorded_runs
from warehouse.settings.schema import History
from warehouse.workspace import Workspace


def backdate(workspace, days):
    for run in recorded_runs(workspace):
        run.started_at = str(dt.datetime.now(dt.UTC).replace(tzinfo=None) - dt.timedelta(days=days))
        run.save(workspace)


class Office:
    """A running `serve`, and its Prefect server as a client sees it."""

    def __init__(self, folder, process, port):
        self.folder, self.process, self.port = folder, process, port
        self.log, self.workspace = folder.with_name("serve.log"), Workspace.at(folder)
        self.settings = self.workspace.settings_file.read_text()
        wait_for(lambda: len(self.statuses()) > 1 or process.poll() is not None, 200)
        self.secret = folder / ".broodline/prefect/credential"
        self.api = httpx.Client(
            base_url=self.secret.with_name("serving").read_text(),
            auth=tuple(self.secret.read_text().split(":")),
            trust_env=False,
        )

    def statuses(self):
        return [run.status for run in recorded_runs(self.workspace) if run.finished_at]

    def post(self, path, **body):
        """Ask again while the server says that its database is busy, as Prefect's own client does."""

        def try_to_post():
            reply = self.api.post(path, json=body)
            return reply.status_code != 503 and reply.raise_for_status()

        return wait_for(try_to_post)

    def find(self, what, **filters):
        return self.post(f"/{what}/filter", **filters).json()

    def ended_flow_run(self, name):
        """Wait for the flow run of this name to end, and return it with the names of its tasks."""

        def find_ended():
            runs = self.find("flow_runs", flow_runs={"name": {"any_": [name]}})
            its_own = {"id": {"any_": [run["id"] for run in runs]}}
            tasks = self.find("task_runs", flow_runs=its_own, sort="EXPECTED_START_TIME_ASC")
            names = [task["name"] for task in tasks]
            return runs and runs[0]["end_time"] and "publish" in str(names) and (runs[0], names)

        return wait_for(find_ended)

    def watchers(self):
        return [one for one in descendants(self.process) if is_watcher(one)]

    def publishes(self, recruits):
        wait_for(lambda: version(self.folder) == recruits and not self.workspace.is_busy(), 240)
        return next(
            run for run in reversed(recorded_runs(self.workspace)) if run.status == "published"
        )


def is_watcher(process):
    with suppress(psutil.Error):
        return "flows.watcher" in process.cmdline()


@pytest.fixture(scope="module")
def office(small, tmp_path_factory):
    """Its tests run in order, on one `serve` that starts after five missed nights with `watch` off."""
    parent, port = tmp_path_factory.mktemp("office"), free_port()
    folder = shutil.copytree(small, parent / "salmon")
    settings = (folder / "broodline.toml").read_text() + "\n[fitting]\nworkers = 1\n"
    write(folder, {"broodline.toml": settings.replace("watch = true", "watch = false")})
    backdate(Workspace.at(folder), 5)
    assert release_health(Workspace.at(folder)).staleness.code == "stale"
    command = [*COMMAND, "serve", "-w", folder, "--port", port, "--prefect-ui"]
    with started(
        command, parent / "serve.log", env=os.environ | fenced(parent / "fence")
    ) as process:
        yield Office(folder, process, port)


def test_missed_nights_run_once_as_one_flow_run(office):
    assert office.statuses() == ["published", "unchanged"], office.log.read_text()
    run, tasks = office.ended_flow_run(recorded_runs(office.workspace)[-1].run_id)
    assert (run["state_type"], tasks) == ("COMPLETED", ["download", "publish_unchanged"])
    assert run["deployment_id"]
    assert answers(f"http://127.0.0.1:{office.port}/_stcore/health")
    assert office.watchers() == []


def test_prefects_interface_is_served_and_its_data_needs_the_credential(office):
    address = re.search(r"interface is at (http://127.0.0.1:\d+)", office.log.read_text())[1]
    assert "Prefect" in httpx.get(f"{address}/v2/", trust_env=False).text
    assert (
        httpx.post(f"{address}/api/flow_runs/filter", json={}, trust_env=False).status_code == 401
    )
    assert office.secret.stat().st_mode & 0o777 == 0o600
    assert office.secret.read_text() not in office.log.read_text()


def test_a_watched_copy_is_published_once_it_is_whole_with_tasks_logs_and_artifacts(office):
    write(
        office.folder, {"broodline.toml": office.settings.replace("watch = false", "watch = true")}
    )
    wait_for(lambda: "Watching for changes" in office.log.read_text())
    with (office.folder / BROODS).open("w") as copy:
        copy.write(broods(200)[:-2])
        copy.flush()
        write(office.folder, {"inbox/ages/bad.csv": "stock,species,year,age,value\nA,pink,x,2,1\n"})
        time.sleep(2)
        assert "Loading" not in office.log.read_text()
        copy.write("0\n")
    published = office.publishes(200)
    assert office.statuses() == ["published", "unchanged", "published"]
    run, tasks = office.ended_flow_run(published.run_id)
    assert tasks == ["download", "load", "transform", "check", "fit stock_recruit", "publish"]
    its_own = {"flow_run_id": {"any_": [run["id"]]}}
    tables = {
        one["key"]: json.loads(one["data"]) for one in office.find("artifacts", artifacts=its_own)
    }
    assert [row["file"] for row in tables["refusals"]] == ["inbox/ages/bad.csv"]
    assert [row["status"] for row in tables["fits-stock-recruit"]] == ["skipped", "ok", "ok"]
    assert len(tables["checks"]) > 40
    wait_for(lambda: "dbt built marts.brood_years" in str(office.find("logs", logs=its_own)))


def test_a_watcher_killed_in_a_refresh_is_replaced_and_a_person_waits_for_it(office):
    def is_building(n_times):
        return office.log.read_text().count("Building the tables") == n_times

    (watcher,) = office.watchers()
    workers = descendants(watcher)
    (office.folder / "inbox/ages/bad.csv").unlink()
    write(office.folder, {BROODS: broods(300)})
    wait_for(lambda: is_building(2))
    watcher.kill()
    assert (len(workers) >= 2, version(office.folder)) == (True, 200)
    wait_for(lambda: all_gone(workers), 30)
    wait_for(lambda: is_building(3))
    # Saved again during that refresh, which is therefore dropped.
    write(office.folder, {BROODS: broods(310)})
    wait_for(lambda: is_building(4))
    assert "Nothing has changed" in broodline("refresh", "-w", office.folder).stderr
    assert version(office.folder) == 310
    states = [run["state_type"] for run in office.find("flow_runs", sort="START_TIME_ASC")]
    assert [state for state in states if state != "SCHEDULED"][-3:] == [
        "CRASHED",
        "CANCELLED",
        "COMPLETED",
    ]
    assert [run.status for run in recorded_runs(office.workspace)[-3:]] == [
        "interrupted",
        "published",
        "unchanged",
    ]


def test_the_manuals_deployment_and_then_the_schedule_publish(office, tmp_path):
    write(office.folder, {"broodline.toml": office.settings})
    wait_for(lambda: not office.watchers())
    code = blocks(DOCS / "extending.md", "python")[1][1].replace("/srv/salmon", str(office.folder))
    own = {
        "PREFECT_API_URL": str(office.api.base_url),
        "PREFECT_API_AUTH_STRING": office.secret.read_text(),
        "PREFECT_HOME": str(tmp_path),
        "PREFECT_RUNNER_POLL_FREQUENCY": "1",
    }
    script = write(tmp_path, {"deploy.py": code}) / "deploy.py"
    with started([sys.executable, script], tmp_path / "log", env=os.environ | own, cwd=tmp_path):
        named = {"name": {"any_": ["salmon"]}}
        (deployment,) = wait_for(lambda: office.find("deployments", deployments=named))
        office.post(f"/deployments/{deployment['id']}/create_flow_run")
        wait_for(lambda: "Nothing has changed" in (tmp_path / "log").read_text())
    every_minute = office.settings.replace("0 2 * * *", "* * * * *")
    write(office.folder, {BROODS: broods(400), "broodline.toml": every_minute})
    run, tasks = office.ended_flow_run(office.publishes(400).run_id)
    assert (bool(run["deployment_id"]), len(tasks)) == (True, 6)
    # If a minute has turned since the last run, that one was started as overdue, not by the schedule.
    wait_for(lambda: any(r["auto_scheduled"] and r["start_time"] for r in office.find("flow_runs")))


def test_status_follows_the_schedule_and_nothing_is_left_when_serve_stops(office):
    def status():
        return broodline("status", "-w", office.folder).stdout

    assert re.search(r"Next run: [\d :-]+ UTC\.", status())
    (deployment,) = [one for one in office.find("deployments") if one["name"] != "salmon"]
    office.post(f"/deployments/{deployment['id']}/pause_deployment")
    assert "the schedule is paused" in status()
    children = descendants(office.process)
    office.process.terminate()
    assert office.process.wait(60) == 0
    wait_for(lambda: all_gone(children), 10)
    assert len(children) >= 3
    assert "`broodline serve` is not running" in status()
    assert not (office.folder.with_name("fence") / "attempts").exists()


def test_prefect_still_has_every_setting_that_we_give_it(tmp_path):
    """Prefect ignores a name that it does not know, so an upgrade that renames one would go unseen."""
    given = CLIENT_SETTINGS | server_settings(tmp_path, 1, "a:b", interface=True) | NO_TELEMETRY
    names = {name for name in given if name.startswith("PREFECT_") and "_HANDLERS_" not in name}
    assert [name for name in sorted(names) if not hasattr(prefect.settings, name)] == []


@pytest.mark.parametrize(("days", "n_left"), [(30, 1), (500, 2)])
def test_old_runs_and_unused_caches_are_pruned(moved, days, n_left):
    workspace = Workspace.at(moved)
    backdate(workspace, 400)
    Run().save(workspace)
    unused = write(moved, {".broodline/cache/fits/unused.json.gz": "x"}) / ".broodline/cache/fits"
    prune(workspace, History(days=days))
    assert (len(recorded_runs(workspace)), len(list(unused.iterdir()))) == (n_left, 3)
    assert len(list(moved.glob(".broodline/logs/runs/*"))) == n_left - 1
