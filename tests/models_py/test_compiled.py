import os
import subprocess
import sys

import pytest

KERNEL = """
from typing import NamedTuple
from models_py.compiled import compiled

class {name}(NamedTuple):
    fish: float

@compiled
def double(counts):
    return 2 * counts.fish

def run():
    print(double({name}(4.0)), sum(double.stats.cache_hits.values()))
"""


@pytest.mark.slow
def test_a_kernel_is_cached_and_survives_an_upgrade_that_renames_its_argument_type(tmp_path):
    def run(name):
        (tmp_path / "kernel.py").write_text(KERNEL.format(name=name))
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", "import kernel; kernel.run()"]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stdout

    assert [run("Counts"), run("Counts"), run("Renamed")] == ["8.0 0\n", "8.0 1\n", "8.0 0\n"]


@pytest.mark.slow
def test_of_two_processes_that_need_a_kernel_at_once_only_one_compiles_it(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL.format(name="Counts"))
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [
        sys.executable,
        "-B",
        "-c",
        "import kernel; print(flush=True); input(); kernel.run()",
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    both = [subprocess.Popen(command, cwd=tmp_path, env=env, **pipes) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        process.stdin.write("\n")
    assert sorted(process.communicate()[0] for process in both) == ["8.0 0\n", "8.0 1\n"]
