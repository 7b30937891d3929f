import json
import os
import sys
from contextlib import ExitStack, closing
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from flows.fitting.cluster import ClusterWorkers
from flows.fitting.fitter import Fitter
from flows.fitting.job import new_job
from flows.fitting.workers import LocalWorkers
from flows.prefect_server import free_port
from models_py import dfa, stock_recruit
from models_py.result import Result
from tests.flows.pieces import act, get_process_id
from tests.models_py import test_dfa, test_stock_recruit
from tests.processes import started, wait_for
from warehouse import fingerprint
from warehouse.workspace import Workspace


def assert_trouble_fails_alone(workers):
    outcomes = dict(workers.run(act, [2, "hang", "die", 0, 4], seconds=4))
    assert (outcomes[0], outcomes[4]) == (0.5, 0.25)
    assert "time limit" in str(outcomes[1])
    assert "worker process died" in str(outcomes[2])
    assert isinstance(outcomes[3], ZeroDivisionError)


@pytest.mark.slow
def test_a_piece_that_hangs_dies_or_raises_fails_alone():
    with closing(LocalWorkers(2)) as workers:
        assert_trouble_fails_alone(workers)


@pytest.mark.slow
def test_work_that_follows_the_death_of_an_idle_worker_is_done_by_another():
    def kill_idle_worker():
        psutil.Process(workers.call(get_process_id, None)).kill()

    with closing(LocalWorkers(1)) as workers:
        for _ in range(2):
            kill_idle_worker()
            # These are more than the pipe to the worker holds, so some are still in the pool's queue.
            outcomes = workers.run(len, [bytes(50_000 + i) for i in range(5)], seconds=60)
            assert dict(outcomes) == {i: 50_000 + i for i in range(5)}
            kill_idle_worker()
            assert workers.call(act, 2) == 0.5


def stock_job(seed, options=None):
    return new_job(
        analysis="a",
        model="stock_recruit",
        options=options or stock_recruit.Options(),
        data=test_stock_recruit.simulated(seed),
        stock=f"S{seed}",
        species="coho",
    )


def joint_job(options):
    data, covariates = test_dfa.simulated()[:2]
    return new_job(analysis="b", model="dfa", options=options, data=data, covariates=covariates)


def fitted(folder, workers, progress=lambda *_: None):
    todo = [*map(stock_job, range(12)), joint_job(test_dfa.SMALL)]
    Fitter(Workspace.at(folder), workers, 120, progress).fit(todo)
    assert [job.fit.message for job in todo if job.fit.status != "ok"] == []
    return json.dumps([job.fit.tables for job in todo])


def test_options_model_code_and_libraries_are_in_the_hash(monkeypatch):
    hashes = [
        stock_job(0).fit.input_hash,
        stock_job(0, stock_recruit.Options(seed=2)).fit.input_hash,
    ]
    assert stock_job(0).fit.input_hash == hashes[0]
    monkeypatch.setattr(fingerprint, "of_libraries", fingerprint.of_libraries.__wrapped__)
    monkeypatch.setattr(
        fingerprint, "version", lambda name: "99" if name == "scipy" else version(name)
    )
    hashes.append(stock_job(0).fit.input_hash)
    monkeypatch.setattr(fingerprint, "of_code", lambda *_: "new code")
    assert len({*hashes, stock_job(0).fit.input_hash}) == 4


@pytest.mark.parametrize(
    ("table", "column", "words"),
    [
        ("estimate", "term", 'unknown table "estimate". Did you mean "estimates"?'),
        ("estimates", "uper", 'unknown column "uper" in results.estimates. Did you mean "upper"?'),
    ],
)
def test_a_model_that_writes_an_unknown_table_or_column_fails_that_fit_alone(
    tmp_path, table, column, words
):
    good, bad = Result(), Result()
    good.add("estimates", term="a", upper=1.0)
    bad.add(table, **{column: 1.0})
    jobs, workers = (
        [stock_job(0), stock_job(1)],
        SimpleNamespace(run=lambda *_: enumerate([bad, good])),
    )
    Fitter(Workspace.at(tmp_path), workers, 60, print).fit(jobs)
    assert [(job.fit.status, len(job.fit.tables)) for job in jobs] == [("failed", 0), ("ok", 1)]
    assert words in jobs[0].fit.message


def test_a_failed_fit_has_its_reason_no_results_and_no_place_in_the_cache(tmp_path):
    job = joint_job(dfa.Options(max_candidates=1))
    fitter = Fitter(Workspace.at(tmp_path), LocalWorkers(1), 60, print)
    fitter.fit([job])
    assert (job.fit.status, job.fit.tables, fitter.reuse(job)) == ("failed", {}, False)
    assert "The search has 9 models" in job.fit.message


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
