"""The Prefect flow that builds a release."""

from collections.abc import Callable
from functools import partial
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from flows.build import Build
from warehouse.releases.store import Release

FITS_PER_TASK = 200
"""A Prefect task costs about as much as a small fit, so fits are batched."""


def _run_task(name: str, step: Callable[[], Any]) -> Any:
    """Run `step` as a Prefect task with this name, and return its result."""
    # Steps share the build rather than return data, which Prefect would search and serialise.
    kept = []

    @task(
        name=name.split()[0],
        task_run_name=name.replace("{", "(").replace("}", ")"),
        cache_policy=NO_CACHE,
        persist_result=False,
    )
    def run() -> None:
        kept.append(step())

    run()
    return kept[0]


def build_release(build: Build) -> Release:
    """Run the build's steps as the tasks of one Prefect flow, and return the finished release.

    The workers are closed even if a step fails. The release is kept, but not yet published.
    """
    built = []

    @flow(name="broodline-refresh", flow_run_name=build.run.run_id, persist_result=False)
    def refresh() -> None:
        _run_task("load", build.load)
        _run_task("reconstruct", build.reconstruct)
        _run_task("transform", build.transform)
        _run_task("check", build.check)
        for analysis in build.analyses:
            jobs = _run_task(f"plan {analysis.name}", partial(build.plan, analysis))
            for start in range(0, len(jobs), FITS_PER_TASK):
                batch = partial(
                    build.fitter.fit, jobs[start : start + FITS_PER_TASK], start, len(jobs)
                )
                _run_task(f"fit {analysis.name} from {start + 1}", batch)
        build.fitter.workers.close()
        built.append(_run_task("store", build.store))

    try:
        refresh()
    finally:
        build.fitter.workers.close()
    return built[0]
