"""Starting and watching the processes of a test."""

import subprocess
import time
from contextlib import contextmanager, suppress

import psutil


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return found


@contextmanager
def started(command, log, **how):
    """Whatever is still running at the end, of this process and its children, is killed."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, **how
        )
    try:
        yield process
    finally:
        for own in descendants(process) if process.poll() is None else ():
            with suppress(psutil.NoSuchProcess):
                own.kill()
        process.kill()
        process.wait()


def descendants(process):
    try:
        return psutil.Process(process.pid).children(recursive=True)
    except psutil.NoSuchProcess:
        return []


def all_gone(processes):
    def is_gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, processes))
