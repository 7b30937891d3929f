"""A changed stock of the Pacific case under `watch`, and what `serve` holds over 200 such refreshes."""

import json
import statistics
import sys
import time
from pathlib import Path

import psutil

from benchmarks.measure import broodline, report, scratch
from benchmarks.refresh import change_one_stock
from flows.prefect_server import free_port
from tests.processes import descendants, started, wait_for
from tests.support import COMMAND, frame
from warehouse.workspace import Workspace

TOTAL = "select sum(escapement) as fish from marts.annual_runs where stock = 'Igushik'"


def seconds_to_publish(folder: Path) -> float:
    """Save a change, and time it until the published file has been replaced by one that holds it."""
    published = folder / "warehouse.duckdb"
    before, inode = frame(folder, TOTAL)["fish"].item(), published.stat().st_ino
    change_one_stock(folder)
    saved = time.perf_counter()
    wait_for(lambda: published.stat().st_ino != inode)
    seconds = time.perf_counter() - saved
    assert frame(folder, TOTAL)["fish"].item() == before + 1000
    wait_for(lambda: not Workspace.at(folder).is_busy())
    return seconds


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


def main(n_refreshes: int) -> None:
    with scratch("pacific") as folder:
        with (folder / "broodline.toml").open("a") as settings:
            settings.write("\n[schedule]\nwatch = true\n")
        broodline("refresh", "-w", folder)
        by_hand = []
        for _ in range(3):
            change_one_stock(folder)
            by_hand.append(broodline("refresh", "-w", folder).seconds)
        log, times = folder.with_name("serve.log"), []
        with started([*COMMAND, "serve", "-w", folder, "--port", free_port()], log) as serving:
            wait_for(lambda: "Watching" in log.read_text() and "next run" in log.read_text(), 200)
            for number in range(1, n_refreshes + 1):
                time.sleep(1)
                times.append(seconds_to_publish(folder))
                if number % 25 == 0 or number in (1, 10):
                    time.sleep(1)
                    processes = [psutil.Process(serving.pid), *descendants(serving)]
                    held = {
                        "memory": sum(one.memory_info().rss for one in processes) / 2**20,
                        "disk": megabytes(folder),
                        "of which Prefect": megabytes(folder / ".broodline/prefect"),
                    }
                    shown = json.dumps({name: round(size) for name, size in held.items()})
                    print(f"After {number}, in MB: {shown}", flush=True)
        peer = statistics.median(by_hand)
        report("The first change", times[0], "by hand", peer)
        report(f"The median of {len(times)}", statistics.median(times), "by hand", peer)
        report("The slowest", max(times), "by hand", peer)
        print(f"Over 8 s: {sum(seconds > 8 for seconds in times)}")
        print(f"Watchers replaced: {log.read_text().count('is replaced')}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
