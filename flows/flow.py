"""The Prefect flow that builds a release."""

from collections.abc import Callable
from functools import partial
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from flows.build import Build
from warehouse.releases import Release

BATCH = 200
"""Fits to a task. A task costs about as much as a small fit."""


def _run_task(name: str, step: Callable[[], Any]) -> Any:
    # Steps share the build rather than return data, which Prefect would search and serialise.
    kept = []

    @task(name=name.split()[0], task_run_name=name.replace("{", "(").replace("}", ")"),
          cache_policy=NO_CACHE, persist_result=False)  # fmt: skip
    def run() -> None:
        kept.append(step())

    run()
    return kept[0]


def build_release(build: Build) -> Release:
    built = []

    @flow(name="broodline-refresh", flow_run_name=build.run.run_id, persist_result=False)
    def refresh() -> None:
        _run_task("load", build.load)
        _run_task("reconstruct", build.reconstruct)
        _run_task("transform", build.transform)
        _run_task("check", build.check)
        for analysis in build.analyses:
            units = _run_task(f"plan {analysis.name}", partial(build.plan, analysis))
            for start in range(0, len(units), BATCH):
                batch = partial(build.fitter.fit, units[start : start + BATCH], start, len(units))
                _run_task(f"fit {analysis.name} from {start + 1}", batch)
        build.fitter.workers.close()
        built.append(_run_task("store", build.store))

    try:
        refresh()
    finally:
        build.fitter.workers.close()
    return built[0]
