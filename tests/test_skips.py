"""Under .ci/run, a skipped test is a failure."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import write


@pytest.mark.slow
@pytest.mark.parametrize(("forbid", "exit_code"), [("", 0), ("1", 1)])
def test_a_skip_fails_only_where_skips_are_forbidden(tmp_path, forbid, exit_code):
    write(tmp_path, {"test_one.py": "import pytest\ndef test_one(): pytest.skip('no data')\n"})
    env = os.environ | {
        "BROODLINE_FORBID_SKIPS": forbid,
        "PYTHONPATH": str(Path(__file__).parents[1]),
    }
    command = [sys.executable, "-m", "pytest", "-p", "tests.conftest", "test_one.py"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (done.returncode, "no data" in done.stdout) == (exit_code, bool(forbid)), done.stdout
