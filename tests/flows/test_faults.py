"""A few of the faults. test_serve.py kills a refresh in dbt, and benchmarks/faults.py has them all."""

import resource
import subprocess

import pytest

from flows.prefect_server import is_sound
from tests.flows.small import BROODS, broods, published, version
from tests.processes import all_gone, descendants, started, wait_for
from tests.support import COMMAND, broodline, frame, run_dbt, write
from warehouse.errors import BroodlineError


def kill_refresh(folder, is_time):
    """Kill a refresh outright once `is_time(what it has said)`. Its children must end by themselves."""
    log = folder.with_name("killed.log")
    with started([*COMMAND, "refresh", "-w", folder], log) as process:
        wait_for(lambda: is_time(log.read_text()) or process.poll() is not None)
        children = descendants(process)
        process.kill()
        wait_for(lambda: all_gone(children), 30)


def refresh_on_a_full_disk(folder, most_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    return subprocess.run(
        [*COMMAND, "refresh", "-w", folder],
        preexec_fn=limit,
        capture_output=True,
        text=True,
        timeout=300,
    )


def damage_caches(folder):
    paths = [
        path for name in ("cache", "prefect") for path in (folder / ".broodline" / name).rglob("*")
    ]
    for path in [path for path in paths if path.is_file()] + [folder / ".broodline/current.json"]:
        content = path.read_bytes()
        path.write_bytes(content[: len(content) // 3] + b"\x07" * 64)


def test_faults_leave_a_whole_release_and_the_next_refresh_succeeds(moved):
    before = published(write(moved, {BROODS: broods(200)}))
    full = refresh_on_a_full_disk(moved, 200_000)
    assert (full.returncode, published(moved)) == (1, before)
    assert "Traceback" not in full.stderr
    damage_caches(moved)
    kill_refresh(moved, lambda said: "Publishing" in said)
    assert version(moved) in (900, 200)
    # The killed refresh had finished its fits.
    said = broodline("refresh", "-w", moved, "--force").stderr
    assert ("(3 reused)" in said, version(moved)) == (True, 200)
    assert "interrupted" in set(frame(moved, "from ops.runs")["status"])
    assert not (moved / ".broodline/build").exists()


@pytest.mark.slow
def test_a_failed_dbt_model_is_named(tmp_path):
    with pytest.raises(BroodlineError, match=r"Error in model stg_\w+ .*raw"):
        run_dbt(tmp_path / "warehouse.duckdb")


def test_prefects_own_database_is_checked_before_it_is_used_again(moved):
    database = moved / ".broodline/prefect/server/prefect.db"
    assert is_sound(database)
    whole = database.read_bytes()
    for damaged in (b"", whole[: len(whole) // 3] + b"\x07" * 64):
        database.write_bytes(damaged)
        assert not is_sound(database)
