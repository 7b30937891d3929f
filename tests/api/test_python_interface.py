"""`import broodline`, as a notebook's user meets it."""

import json
import subprocess
import sys
from importlib.metadata import version

import duckdb
import pandas as pd
import pytest

import broodline
import models_py
from tests.flows.small import BROODS, broods
from tests.support import COMMAND, write
from warehouse.workspace import Workspace

SESSION = """
import gc, json, logging, os, signal, sys

def state():
    root = logging.getLogger()
    handler = signal.getsignal(signal.SIGTERM)
    return dict(os.environ), os.getcwd(), root.level, root.handlers[:], gc.get_threshold(), handler

before = state()
import broodline

run = broodline.refresh(sys.argv[1], offline=True)
rows = broodline.connect(sys.argv[1]).sql("from marts.brood_years where stock = 'Plain'").df()
broodline.read(os.path.join(sys.argv[1], "inbox/brood_tables/broods.csv"), "brood_tables")
fitted = broodline.models.stock_recruit.fit(rows)
for name in dir(broodline.models):
    getattr(broodline.models, name)
assert state() == before
assert "prefect" not in sys.modules
codes = [notice.code for notice in run.notices if notice.is_problem]
print(json.dumps([run.status, run.exit_code, run.problems, codes, rows["recruits"].min(), str(fitted)]))
"""


def test_a_session_refreshes_queries_and_fits_and_leaves_its_own_settings_alone(moved):
    write(moved, {BROODS: broods(200), "inbox/ages/empty.csv": ""})
    env = {"PREFECT_API_URL": "http://127.0.0.1:1/api", "HOME": str(moved.parent)}
    done = subprocess.run(
        [sys.executable, "-c", SESSION, moved], env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    *outcome, summary = json.loads(done.stdout)
    problem = "Refused inbox/ages/empty.csv: is empty. Put the data in it, or take it away."
    assert outcome == ["published", 3, [problem], ["no_data"], 200]
    assert summary.startswith("Plain")


def test_a_failed_refresh_is_returned_and_one_that_cannot_start_is_raised(moved, tmp_path):
    run = broodline.refresh(write(moved, {"broodline.toml": "oops"}))
    assert (run.status, run.exit_code) == ("failed", 1)
    assert str(run).startswith("Failed: broodline.toml is not valid TOML")
    with Workspace.at(moved).locked(), pytest.raises(broodline.BroodlineError, match="is held by"):
        broodline.refresh(moved)
    for call in (broodline.refresh, broodline.connect):
        with pytest.raises(broodline.BroodlineError, match="is not a workspace"):
            call(tmp_path / "nowhere")


def test_a_connection_joins_data_frames_and_cannot_change_the_release(small):
    wanted = pd.DataFrame({"stock": ["Plain"]})
    with broodline.connect(small) as connection:
        connection.register("wanted", wanted)
        assert len(connection.sql("from marts.brood_years join wanted using (stock)").df()) == 13
        with pytest.raises(duckdb.Error, match="read-only"):
            connection.execute("delete from marts.brood_years")


def test_read_gives_a_frame_and_its_warnings_and_errors_have_codes(tmp_path):
    path = write(tmp_path, {"x.csv": "Yr;Esc\n2000;1 234\n2001;9999\n"}) / "x.csv"
    with pytest.warns(broodline.ReadWarning, match="x.csv: took 9999 as fish") as caught:
        rows = broodline.read(path, "escapement", values={"stock": "Karluk", "species": "red"})
    assert caught[0].message.notice.code == "doubtful_value"
    assert rows.iloc[0, :4].tolist() == ["Karluk", "sockeye", 2000, 1234]
    with pytest.raises(broodline.Refusal) as refused:
        broodline.read(str(path), "escapement")
    notice = refused.value.notice
    assert (notice.code, notice.place.file, notice.place.row) == ("missing_column", str(path), 1)
    with pytest.raises(broodline.SettingsError, match='Did you mean "values"'):
        broodline.read(path, "escapement", value={})


def test_read_adds_its_options_to_those_of_a_workspace(tmp_path):
    settings = """
        aliases = { Karluk = ["K"] }
        sources = [{ kind = "escapement", path = "x.csv", values = { stock = "K" } }]"""
    write(tmp_path, {"x.csv": "year,escapement\n2000,5\n", "broodline.toml": settings})
    rows = broodline.read(
        tmp_path / "x.csv", "escapement", workspace=tmp_path, values={"species": "coho"}
    )
    assert rows.iloc[0, :2].tolist() == ["Karluk", "coho"]


def test_every_model_is_offered():
    assert set(dir(broodline.models)) == {*models_py.MODELS, "flow_from_rain"}
    assert broodline.models.stock_recruit is sys.modules["models_py.stock_recruit"]
    assert not hasattr(broodline.models, "statistics")


@pytest.mark.parametrize(
    "command", [COMMAND, [sys.executable, "-m", "broodline"], [sys.executable, "-m", "flows.cli"]]
)
def test_every_way_of_starting_the_command_gives_the_version(command):
    done = subprocess.run([*command, "--version"], capture_output=True, text=True, check=True)
    assert done.stdout == f"broodline {broodline.__version__}\n"
    assert broodline.__version__ == version("broodline")
