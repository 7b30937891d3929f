"""One small workspace through its life, by the real command."""

import json
import re
import shutil
import subprocess
import sys
import threading
from contextlib import chdir

import duckdb
from typer.testing import CliRunner

from broodline.cli import app
from flows.steps.transform import transform
from reports.views.moves import build_move_blocks
from tests.flows.nights import in_this_process, whole_night
from tests.flows.small import BROODS, ODD_NAME, broods, published, version
from tests.support import broodline, frame, sql, write
from warehouse.database import open_read_only
from warehouse.workspace import Workspace


def test_nothing_changed_is_recorded_without_a_new_release(moved):
    (moved / BROODS).touch()
    assert "Nothing has changed" in broodline("refresh", "-w", moved).stderr
    runs = frame(moved, "from ops.runs order by started_at")
    assert runs["status"].tolist() == ["published", "unchanged"]
    assert runs["release"].nunique() == 1
    assert runs["changes"][0] == "This is the first release."


def test_a_change_refits_one_stock_and_a_refused_file_keeps_its_data(moved, tmp_path):
    fits = "select stock, fit_id, fitted_at from results.fits order by stock"
    before = sql(moved, fits)
    write(
        moved,
        {
            BROODS: broods(last_recruits=200),
            "inbox/escapement/runs.csv": "stock,species,year,escapement\nShort,pink,2000,-5\n",
        },
    )
    seen, done = [], threading.Event()

    def keep_reading():
        while not done.wait(0.1):
            seen.append(version(moved))

    reader = threading.Thread(target=keep_reading)
    reader.start()
    # Prefect would put its database wherever a .env in the current folder says.
    url = f"DATABASE_CONNECTION_URL=sqlite+aiosqlite:///{tmp_path}/other.db\n"
    try:
        with chdir(write(tmp_path, {".env": f"PREFECT_API_{url}PREFECT_SERVER_{url}"})):
            said = broodline("refresh", "-w", moved.name, expect=3).stderr
        assert reader.is_alive()
    finally:
        done.set()
        reader.join()
    assert not (tmp_path / "other.db").exists()
    assert seen == sorted(seen, reverse=True)
    assert (seen[0], version(moved)) == (900, 200)
    assert 'inbox/escapement/runs.csv, row 2, column "escapement"' in said
    assert f"1 revised value in {BROODS}" in said
    assert "Plain: Smsy went from" in said
    # Its last line is ours: no tool has anything to say as the process ends.
    assert said.splitlines()[-1].startswith("Published release")
    assert len(list(moved.glob(".broodline/logs/runs/*"))) == 2
    log = max(moved.glob(".broodline/logs/runs/*")).read_text()
    assert re.search(r"(?s)ERROR +inbox/escapement/runs.csv.*dbt built marts.brood_years", log)
    assert [(a["stock"], a == b) for a, b in zip(before, sql(moved, fits), strict=True)] == [
        (ODD_NAME, True),
        ("Plain", False),
        ("Short", True),
    ]
    assert sql(moved, "select escapement from marts.annual_runs") == [{"escapement": 5}]
    assert "runs.csv" in broodline("status", "-w", moved).stdout
    broodline("refresh", "-w", moved, expect=3)
    settings = (moved / "broodline.toml").read_bytes()
    broodline("refresh", "-w", write(moved, {"broodline.toml": "oops"}), expect=1)
    assert 'runs.csv, row 2, column "escapement"' in broodline("status", "-w", moved).stdout
    write(moved, {"broodline.toml": settings})
    # History, and a rollback that holds while nothing changes.
    moves = "select previous_estimate from history.estimates where stock = 'Plain' and term = 'ln_alpha' and selected"
    assert len(sql(moved, moves)) == 2
    with open_read_only(moved / "warehouse.duckdb") as connection:
        _, why, _ = build_move_blocks(connection, "Plain", "coho")
        assert list(build_move_blocks(connection, ODD_NAME, "coho")) == []
    assert re.search(r"\nSmsy \(spawners\), in stock_recruit, went from [\d,]+ to \d", why.text)
    assert why.text.endswith(
        f"Cause: {BROODS} changed.\nIn {BROODS}, recruits for 2012 went from 900 to 200."
    )
    assert sql(moved, fits, "--release", "previous") == before
    assert "It holds until" in broodline("rollback", "-w", moved).stderr
    assert broodline("status", "-w", moved).stdout.count("Rolled back") == 1
    assert "since the rollback" in broodline("refresh", "-w", moved).stderr
    assert version(moved) == 900


def test_figures_that_cannot_be_right_stop_no_other_stock(moved):
    head = "stock,species,year,"
    files = {
        BROODS: broods(200).replace('"Plain",coho,2003,400,483\n', ""),
        "inbox/escapement/one.csv": f"{head}escapement,harvest,run\nA,pink,2000,50,50,300\n",
        "inbox/escapement/spawners.csv": f"{head}escapement,harvest\nB,pink,2000,50,50\nB,pink,2002,7,1\n",
        "inbox/escapement/totals.csv": f"{head}escapement,run\nB,pink,2002,,8\nB,pink,2000,,300\n",
        "broodline.toml": (moved / "broodline.toml").read_text() + '[weirs]\nfill_gaps = ["Plaim"]',
    }
    run = whole_night(write(moved, files))
    said = "\n".join([*run.problems, *run.warnings, *run.changes])
    assert run.exit_code == 3
    assert 'Refused inbox/escapement/one.csv, row 2, column "run"' in said
    assert (
        "The 2000 run of B (pink) is set aside: its run is not its escapement plus its harvest"
        in said
    )
    assert "spawners.csv, row 2 and inbox/escapement/totals.csv, row 3." in said
    assert (
        'weirs.fill_gaps names "Plaim", which is no stock in the data. Did you mean "Plain"?'
        in said
    )
    assert version(moved) == 200
    assert sql(moved, "select year from marts.annual_runs where stock = 'B'") == [{"year": 2002}]
    assert sql(moved, "select stock from ops.flagged_stocks where check_name = 'set_aside'") == [
        {"stock": "B"}
    ]
    causes = "select distinct stock, cause from history.estimates where previous_estimate is not null and stock = 'Plain'"
    assert sql(moved, causes) == [
        {"stock": "Plain", "cause": f"{BROODS} lost 2 figures; broodline.toml changed"}
    ]
    assert f"Cause: {BROODS} lost 2 figures" in said


def test_a_broken_invariant_of_our_own_publishes_nothing(moved):
    def faulty_transform(build, loaded):
        transform.fn(build, loaded)
        with build.writing() as connection:
            connection.execute("insert into marts.brood_years from marts.brood_years")

    before = published(write(moved, {BROODS: broods(200)}))
    run = whole_night(moved, transform=faulty_transform)
    assert (run.exit_code, published(moved)) == (1, before)
    assert "brood_years_key" in broodline("status", "-w", moved).stdout


def test_bad_settings_publish_nothing(moved):
    before = published(moved)
    write(moved, {"broodline.toml": '[analyses.a]\nmodel = "stock_recruit"\nmin_brood = 5'})
    assert 'Did you mean "min_broods"?' in broodline("refresh", "-w", moved, expect=1).stderr
    assert published(moved) == before


def test_sql_only_reads_the_release(small, tmp_path):
    assert (
        broodline("sql", "select 'a,b' as x, true as y", "--format", "csv", "-w", small).stdout
        == 'x,y\n"a,b",true\n'
    )
    assert ODD_NAME in broodline("sql", "select stock from marts.stocks", "-w", small).stdout
    for query in ("drop table marts.stocks", f"copy marts.stocks to '{tmp_path}/x.csv'"):
        assert "read-only" in broodline("sql", query, "-w", small, expect=1).stderr
    outside = write(tmp_path, {"other.csv": "a\n1\n"}) / "other.csv"
    assert (
        "disabled" in broodline("sql", f"from read_csv('{outside}')", "-w", small, expect=1).stderr
    )


def test_sql_starts_without_the_reader():
    program = "import sys, broodline.commands.sql; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_read_needs_no_workspace(tmp_path):
    path = write(tmp_path, {"x.csv": "Yr;Esc\n2000;1 234\n"}) / "x.csv"
    arguments = ["read", path, "--kind", "escapement", "--set", "stock=Karluk"]
    assert "has no species column" in broodline(*arguments, expect=3).stderr
    assert broodline(*arguments, "--set", "species=red").stdout == (
        "stock,species,year,escapement,harvest,run,harvest_rate,cv,hatchery_fraction,harvest_cv,"
        "includes_jacks,run_timing\nKarluk,sockeye,2000,1234,,,,,,,,\n"
    )


def test_init_never_overwrites(small):
    assert "already a workspace" in broodline("init", small, expect=1).stderr


def test_a_second_refresh_says_who_holds_the_workspace(moved):
    with Workspace.at(moved).locked():
        assert "is held by process" in broodline("refresh", "-w", moved, expect=1).stderr


def test_a_client_that_writes_neither_blocks_nor_harms_a_release(moved):
    with duckdb.connect(moved / "warehouse.duckdb") as client:
        client.execute("delete from marts.brood_years")
        assert sql(moved, "select count(*) as n from marts.brood_years") == [{"n": 26}]
        broodline("refresh", "-w", moved)
        client.execute("drop table marts.stocks")
        assert len(sql(moved, "from marts.stocks")) == 3
    assert version(moved) == 900


def test_a_workspace_is_rebuilt_from_its_archive_alone(small, tmp_path):
    shutil.copytree(small / ".broodline/archive", tmp_path / "lost/.broodline/archive")
    with in_this_process():
        arguments = ["rebuild", "-w", f"{tmp_path}/lost", "--into", f"{tmp_path}/new"]
        assert CliRunner().invoke(app, arguments).exit_code == 0
    assert (tmp_path / "new" / BROODS).read_bytes() == (small / BROODS).read_bytes()
    assert sql(tmp_path / "new", "from results.estimates") == sql(small, "from results.estimates")


def test_someone_is_told_even_when_the_settings_are_what_is_wrong(moved, server):
    command = json.dumps(
        [sys.executable, "-c", "import sys; open('told', 'w').write(sys.stdin.read())"]
    )
    alerts = f'\n[alerts]\nwebhook = "${{HOOK}}"\ncommand = {command}\n'
    settings = (moved / "broodline.toml").read_text() + alerts
    hook = {"HOOK": server.url + "/hush"}
    broodline("refresh", "-w", write(moved, {"broodline.toml": settings}), env=hook)
    assert server.requests == []
    broodline(
        "refresh", "-w", write(moved, {"broodline.toml": settings + "[oops]"}), env=hook, expect=1
    )
    (request,) = server.requests
    assert json.loads(request.body) == json.loads((moved / "told").read_text())
    assert "oops: unknown key" in json.loads(request.body)["text"]
