"""The long series of faults, on a small workspace. Any broken promise ends it with an error."""

import random
import sys
import threading
import time
from pathlib import Path

from benchmarks.measure import broodline, scratch
from tests.flows import small
from tests.flows.test_faults import damage_caches, kill_refresh, refresh_on_a_full_disk
from tests.support import write
from tests.warehouse.test_tolerant_reading import fuzz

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
    for part in (stages, moments, readers, fuzzing):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            with scratch() as workspace:
                if part is not fuzzing:
                    small.make(workspace)
                part(workspace)
