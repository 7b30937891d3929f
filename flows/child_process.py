"""Child processes that cannot outlive their parent, even one that is killed outright.

`python -m flows.child_process MODULE ARGS...` runs the module until its standard input closes.
"""

import os
import runpy
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from flows.environment import collect_garbage_rarely


@contextmanager
def child_process(
    module: str,
    arguments: Sequence[str],
    *,
    log: Path | None = None,
    env: Mapping[str, str] | None = None,
    capture_output: bool = False,
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a Python module in a process that ends with the `with` block, or when this process dies.

    Its output goes to `log`, or else to standard error. With `capture_output`, its standard output
    is a pipe instead.
    """
    with log.open("wb") if log else os.fdopen(os.dup(2), "wb") as output:
        # -P keeps the current folder, which may hold anything, off the import path.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.child_process", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if capture_output else output,
            stderr=output,
            env=env,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        if process.stdin:
            process.stdin.close()
        try:
            process.wait(timeout=10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _end_with_parent() -> None:
    """Wait until standard input closes, then kill this process's descendants and exit."""
    while os.read(0, 1024):
        pass
    import psutil

    for child in psutil.Process().children(recursive=True):
        try:
            child.kill()
        except psutil.NoSuchProcess:
            continue
    os._exit(1)


if __name__ == "__main__":
    collect_garbage_rarely()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.argv = sys.argv[1:]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
