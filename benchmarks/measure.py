"""Timing, memory, and the reference cases."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from flows.environment import switch_off_telemetry
from tests.support import COMMAND, copy_case

SHARED = Path(__file__).resolve().parents[2] / "shared"
os.environ["BROODLINE_DATA"] = str(SHARED / "data")
switch_off_telemetry()


@dataclass(frozen=True)
class Measured:
    seconds: float
    gigabytes: float
    """The peak of resident memory, summed over the process and all its children."""
    said: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"


def run(*command: object) -> Measured:
    with tempfile.TemporaryFile("w+") as log:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(list(map(str, command)), stdout=log, stderr=log)
        while True:
            with suppress(psutil.Error):
                peak = max(
                    peak,
                    sum(p.memory_info().rss for p in (process, *process.children(recursive=True))),
                )
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                code = process.wait(0.1)
                break
        seconds = time.perf_counter() - started
        log.seek(0)
        said = log.read()
    if code:
        raise RuntimeError(said)
    return Measured(seconds, peak / 2**30, said)


def broodline(*arguments: object) -> Measured:
    return run(*COMMAND, *arguments)


def python(code: str) -> Measured:
    return run(sys.executable, "-c", code)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of the repeats."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


@contextmanager
def scratch(case: str | None = None) -> Iterator[Path]:
    """A temporary folder, holding a copy of a reference case if one is named."""
    with tempfile.TemporaryDirectory() as parent:
        folder = Path(parent, "workspace")
        folder.mkdir()
        yield copy_case(SHARED, case, folder) if case else folder


def report(what: str, ours: Measured | float, peer: str, theirs: float) -> None:
    own = ours.seconds if isinstance(ours, Measured) else ours
    shown = str(ours) if isinstance(ours, Measured) else f"{own:.3g} s"
    print(f"{what}: {shown}; {own / theirs:.3g} times {peer} ({theirs:.3g} s)", flush=True)
