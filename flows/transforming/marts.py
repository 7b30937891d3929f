"""Builds Broodline's own dbt models. These functions run in dbt's process."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from flows.transforming.invoke import brief_reason, invoke_dbt
from flows.transforming.lineage import find_reached
from warehouse.database import open_read_only
from warehouse.errors import BroodlineError

STOCK_LIST = "intermediate.int_stocks"
"""Nearly every table reaches this model and nearly every model reads it, yet its rows seldom change.
A change passes through it only if they do."""
MAX_BYTES_FOR_TWO_THREADS = 100 * 2**20
"""In a larger database the models are built one at a time, since each may need all of DuckDB's memory."""


@dataclass(frozen=True)
class Request:
    """The database to build in, and a folder for dbt's cache.

    `unchanged` has the sources, such as "raw.ages", that are as they were when the database's models
    were built. It is None if the database has no models yet.
    """

    database: Path
    scratch: Path
    unchanged: Collection[str] | None = None


@dataclass(frozen=True)
class Report:
    """The seconds that each model took to build, and how many needed no building."""

    built: dict[str, float]
    n_unchanged: int


@cache
def parse_project(scratch: Path) -> Any:
    """Return the project's manifest, which is parsed once per process."""
    for flags in ([], ["--no-partial-parse"]):
        outcome = invoke_dbt(["parse", *flags], beside=scratch, scratch=scratch)
        if outcome.success:
            return outcome.result
    raise BroodlineError(brief_reason(outcome.exception))


def build_marts(request: Request) -> Report:
    """Build the models that the changed sources reach, or raise `BroodlineError` with dbt's reasons."""
    manifest = parse_project(request.scratch)
    models = [node for node in manifest.nodes.values() if node.resource_type == "model"]
    names = {n.unique_id: f"{n.schema}.{n.name}" for n in (*models, *manifest.sources.values())}
    parents = {names[m.unique_id]: [names[one] for one in m.depends_on.nodes] for m in models}
    if request.unchanged is None:
        return Report(_run(request, parents), 0)
    changed = {names[source] for source in manifest.sources}.difference(request.unchanged)
    reached = find_reached(parents, changed, stop_at=STOCK_LIST)
    before = _read_stock_list(request.database) if STOCK_LIST in reached else None
    built = _run(request, reached)
    # dbt is slow to start, so the first run assumes that the list of stocks is unchanged, as it usually
    # is. If the list did change, a second run rebuilds every model that depends on it.
    if before is not None and _read_stock_list(request.database) != before:
        built |= _run(request, find_reached(parents, {STOCK_LIST}))
    return Report(built, len(models) - len(built))


def _read_stock_list(database: Path) -> list[Any]:
    with open_read_only(database) as connection:
        return connection.execute(f"from {STOCK_LIST} order by all").fetchall()


def _run(request: Request, models: Collection[str]) -> dict[str, float]:
    """Run these models, which are named with their schemas, and return the seconds that each took."""
    if not models:
        return {}
    selectors = [f"broodline.{name}" for name in sorted(models)]
    size = request.database.stat().st_size if request.database.exists() else 0
    threads = "2" if size <= MAX_BYTES_FOR_TWO_THREADS else "1"
    outcome = invoke_dbt(
        ["run", "--threads", threads, "--select", *selectors],
        beside=request.database.parent,
        scratch=request.scratch,
        manifest=parse_project(request.scratch),
    )
    if not outcome.success:
        reasons = [one.message for one in outcome.result or () if one.status == "error"]
        raise BroodlineError("\n".join(map(brief_reason, reasons[:3] or [outcome.exception])))
    built = {f"{one.node.schema}.{one.node.name}": one.execution_time for one in outcome.result}
    if missing := set(models) - built.keys():
        raise BroodlineError(f"It did not select {', '.join(sorted(missing))}.")
    return built
