"""What worked with an earlier release still works: its public names, and its stored workspaces.

format_1_workspace.tar.xz holds simulated data, as version 0.1 left it after three commands: a
refresh; another with a revised brood and a file that was refused; and a rollback. Its logs and
Prefect's files are left out. It stands for what users have on disk, so never make it again.
"""

import tarfile
from pathlib import Path

import pytest

import broodline as api
from tests.compatibility.surface import surface
from tests.flows.nights import whole_night
from tests.support import broodline, frame, sql
from warehouse.releases.health import release_health
from warehouse.workspace import Workspace

HERE = Path(__file__).parent
LAST_RECRUITS = """
    select recruits from marts.brood_years where stock = 'Simulated Creek' and brood_year = 2015"""
COLUMNS = """
    select schema_name, table_name, column_name, data_type from duckdb_columns()
    where database_name = 'warehouse'"""
REFUSAL = 'inbox/escapement/runs.csv, row 4, column "escapement": "many" is not a number.'


@pytest.fixture
def stored(tmp_path):
    with tarfile.open(HERE / "format_1_workspace.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "salmon"


def last_recruits(folder):
    return frame(folder, LAST_RECRUITS)["recruits"].item()


def columns(folder):
    return set(frame(folder, COLUMNS).itertuples(index=False))


@pytest.mark.parametrize("listing", sorted(HERE.glob("released_*.txt")), ids=lambda path: path.stem)
def test_every_released_command_setting_option_and_python_name_still_exists(listing):
    released = set(listing.read_text(encoding="utf-8").splitlines())
    assert len(released) > 500
    assert sorted(released - set(surface())) == []


def test_a_stored_workspace_opens_with_its_records(stored, tmp_path):
    first, second = sorted(path.name for path in stored.glob(".broodline/releases/*"))
    assert sql(stored, LAST_RECRUITS, "--release", second) == [{"recruits": 1234}]
    assert api.connect(stored).sql(LAST_RECRUITS).fetchall() == [(last_recruits(stored),)]
    assert (
        f"Release {first} was built by Broodline 0.1." in broodline("status", "-w", stored).stdout
    )
    health = release_health(Workspace.at(stored))
    assert health.alarms[-1] == f"The warehouse is rolled back to release {first}."
    assert health.runs[1].problems[0].startswith(f"Refused {REFUSAL}")
    assert "kept 1 negative count" in health.warnings[0]
    broodline("export", tmp_path / "creek.html", "--stock", "Simulated Creek", "-w", stored)
    assert "Simulated Creek" in (tmp_path / "creek.html").read_text(encoding="utf-8")


def test_a_stored_workspace_is_refreshed_and_rolled_back(stored):
    recruits, released_columns = last_recruits(stored), columns(stored)
    old_estimates = frame(stored, "from results.estimates")
    first = min(path.name for path in stored.glob(".broodline/releases/*"))
    # Upgrading is no reason to end the rollback.
    assert "Nothing has changed since the rollback" in broodline("refresh", "-w", stored).stderr
    run = whole_night(stored, force=True)
    assert (run.exit_code, REFUSAL in run.problems[0]) == (3, True)
    assert "1 revised value in inbox/brood_tables/broods.csv." in run.changes
    assert last_recruits(stored) == 1234
    # The refused file's accepted version comes from the old archive, and is still corrected.
    fork = sql(
        stored, "select escapement from marts.annual_runs where species = 'pink' order by year"
    )
    assert fork == [{"escapement": 500}, {"escapement": 700}]
    assert len(released_columns) > 500
    assert released_columns - columns(stored) == set()
    versions = sql(stored, "select version from ops.runs order by started_at")
    assert [row["version"] for row in versions] == [None] * 3 + [api.__version__] * 2
    assert frame(stored, "from history.estimates")["run_id"].min() == first
    broodline("rollback", first, "-w", stored)
    assert last_recruits(stored) == recruits != 1234
    assert frame(stored, "from results.estimates").equals(old_estimates)
