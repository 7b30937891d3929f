"""The long series of faults, on a small workspace. Any broken promise ends it with an error."""

import random
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

import psutil

from benchmarks.measure import broodline, scratch
from flows.prefect_server import free_port
from tests.flows import small
from tests.flows.test_faults import damage_caches, kill_refresh, refresh_on_a_full_disk
from tests.flows.test_serve import is_watcher
from tests.processes import all_gone, descendants, started, wait_for
from tests.support import COMMAND, write
from tests.warehouse.test_tolerant_reading import fuzz
from warehouse.workspace import Workspace

STAGES = ("Starting", "Loading", "Building", "Checking", "Fitting", "Publishing")


def change(folder: Path) -> tuple[float, float]:
    old = small.version(folder)
    write(folder, {small.BROODS: small.broods(int(old) + 1)})
    return old, old + 1


def recover(folder: Path, versions: tuple[float, float], fault: str) -> None:
    left = small.version(folder)
    assert left in versions
    broodline("refresh", "-w", folder)
    assert small.version(folder) == versions[1]
    print(
        f"{fault}: the {'new' if left == versions[1] else 'old'} release was whole, and the "
        "next refresh succeeded",
        flush=True,
    )


def stages(folder: Path) -> None:
    for stage in STAGES:
        versions = change(folder)
        kill_refresh(folder, lambda said, stage=stage: stage in said)
        recover(folder, versions, f"Killed at {stage}")
    for most in (1_000, 200_000, (folder / "warehouse.duckdb").stat().st_size - 300_000):
        versions = change(folder)
        assert refresh_on_a_full_disk(folder, most).returncode == 1
        recover(folder, versions, f"Writes failing past {most:,} bytes")
    versions = change(folder)
    damage_caches(folder)
    recover(folder, versions, "Every cache damaged")


def moments(folder: Path) -> None:
    change(folder)
    length, chance = broodline("refresh", "-w", folder).seconds, random.Random(1)
    for number in range(30):
        # Half fall in the last tenth, where the release is stored and swapped.
        delay = length * chance.uniform(0.9 if number % 2 else 0, 1)
        versions, due = change(folder), time.monotonic() + delay
        kill_refresh(folder, lambda _, due=due: time.monotonic() > due)
        recover(folder, versions, f"Killed after {delay:.1f} s")


def watcher(folder: Path) -> None:
    """Kill the watcher at each stage, then its workers, then `serve`. It must publish again unaided."""
    log = folder.with_name("serve.log")

    def kill_at(stage: str, choose: Callable[[psutil.Process], list[psutil.Process]]) -> None:
        wait_for(lambda: not Workspace.at(folder).is_busy())
        n_before, (old, new) = log.read_text().count(stage), change(folder)
        wait_for(lambda: log.read_text().count(stage) > n_before)
        (own,) = filter(is_watcher, descendants(serving))
        for process in choose(own):
            process.kill()
        assert small.version(folder) in (old, new)
        wait_for(lambda: small.version(folder) == new)

    with started([*COMMAND, "serve", "-w", folder, "--port", free_port()], log) as serving:
        wait_for(lambda: "Watching" in log.read_text())
        for stage in STAGES[1:]:
            kill_at(stage, lambda own: [own])
            print(f"The watcher killed at {stage}: its successor published", flush=True)
        for stage in ("Loading", "Building"):
            kill_at(
                stage, lambda own: [p for p in own.children() if "spawn_main" in str(p.cmdline())]
            )
            print(f"Its workers killed at {stage}: the change was published", flush=True)
        children = descendants(serving)
        serving.kill()
        wait_for(lambda: all_gone(children), 30)
        print(f"`serve` killed: its {len(children)} processes ended", flush=True)


def readers(folder: Path) -> None:
    seen, done, sizes = [], threading.Event(), []

    def keep_reading() -> None:
        while not done.wait(0.05):
            seen.append(small.version(folder))

    with (folder / "broodline.toml").open("a") as settings:
        settings.write("\n[history]\nreleases = 3\n")
    reader = threading.Thread(target=keep_reading, daemon=True)
    reader.start()
    for _ in range(10):
        change(folder)
        broodline("refresh", "-w", folder)
        sizes.append(round(sum(path.stat().st_size for path in folder.rglob("*")) / 2**20, 1))
    assert reader.is_alive() and seen == sorted(seen)
    done.set()
    print(
        f"{len(seen):,} reads saw {len(set(seen))} whole releases and no error. MB after "
        f"each refresh: {sizes}"
    )


def fuzzing(folder: Path) -> None:
    print("Damaged files:", fuzz(folder, seed=2, rounds=6000))


if __name__ == "__main__":
    for part in (stages, moments, watcher, readers, fuzzing):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            with scratch() as workspace:
                if part is not fuzzing:
                    small.make(workspace)
                part(workspace)
