import json
import os
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pandas as pd
import pytest

from flows.fitting.cluster import ClusterWorkers
from flows.fitting.fitter import Fitter
from flows.fitting.unit import new_unit
from flows.fitting.workers import LocalWorkers
from flows.prefect_server import free_port
from models_py import dfa, stock_recruit
from tests.flows.pieces import act
from tests.models_py import test_dfa, test_stock_recruit
from tests.processes import started, wait_for
from warehouse.workspace import Workspace


def assert_trouble_fails_alone(workers):
    outcomes = dict(workers.run(act, [2, "hang", "die", 0, 4], seconds=4))
    assert (outcomes[0], outcomes[4]) == (0.5, 0.25)
    assert "time limit" in str(outcomes[1])
    assert "worker process died" in str(outcomes[2])
    assert isinstance(outcomes[3], ZeroDivisionError)


def test_a_piece_that_hangs_dies_or_raises_fails_alone():
    with closing(LocalWorkers(2)) as workers:
        assert_trouble_fails_alone(workers)


def units(options=None):
    options = options or stock_recruit.Options()
    each = [
        new_unit(
            "a",
            "stock_recruit",
            f"S{i}",
            "coho",
            test_stock_recruit.simulated(i),
            pd.DataFrame(),
            options,
            [],
        )
        for i in range(12)
    ]
    return [*each, new_unit("b", "dfa", None, None, *test_dfa.simulated()[:2], test_dfa.SMALL, [])]


def fitted(folder, workers, progress=lambda *_: None):
    todo = units()
    Fitter(Workspace.at(folder), workers, 120, progress).fit(todo)
    assert [unit.fit.message for unit in todo if unit.fit.status != "ok"] == []
    return json.dumps([unit.fit.tables for unit in todo])


def test_options_and_model_code_are_in_the_hash(monkeypatch):
    before = units()[0].fit.input_hash
    assert (
        units()[0].fit.input_hash
        == before
        != units(stock_recruit.Options(seed=2))[0].fit.input_hash
    )
    monkeypatch.setattr("warehouse.fingerprint.of_code", lambda *_: "new code")
    assert units()[0].fit.input_hash != before


def test_a_failed_fit_has_its_reason_no_results_and_no_place_in_the_cache(tmp_path):
    unit = new_unit(
        "b", "dfa", None, None, *test_dfa.simulated()[:2], dfa.Options(max_candidates=1), []
    )
    fitter = Fitter(Workspace.at(tmp_path), LocalWorkers(1), 60, print)
    fitter.fit([unit])
    assert (unit.fit.status, unit.fit.tables, fitter.reuse(unit)) == ("failed", {}, False)
    assert "The search has 9 models" in unit.fit.message


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each in a folder of its own."""
    address, dask = f"tcp://127.0.0.1:{free_port()}", Path(sys.executable).with_name("dask")
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    env = os.environ | {
        "PYTHONPATH": str(Path(__file__).parents[2]),
        "DASK_TEMPORARY_DIRECTORY": str(tmp_path),
    }
    with ExitStack() as stack:
        log = tmp_path / "scheduler.log"
        stack.enter_context(
            started([dask, "scheduler", *quiet, "--port", address.rpartition(":")[2]], log, env=env)
        )
        workers = []
        for name in "ab":
            (tmp_path / name).mkdir()
            command = [dask, "worker", address, *quiet, "--nthreads", 1, "--no-nanny"]
            workers.append(
                stack.enter_context(
                    started(command, tmp_path / f"{name}.log", env=env, cwd=tmp_path / name)
                )
            )
        wait_for(lambda: log.read_text().count("Register worker") == 2)
        yield address, workers


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(cluster, tmp_path):
    address, (first, _) = cluster
    with closing(LocalWorkers(1)) as local, closing(ClusterWorkers(address)) as remote:
        expected = fitted(tmp_path / "local", local)
        assert fitted(tmp_path / "remote", remote) == expected
        assert (
            fitted(tmp_path / "killed", remote, lambda done, _: done == 2 and first.kill())
            == expected
        )
        assert first.poll() is not None
        assert_trouble_fails_alone(remote)
