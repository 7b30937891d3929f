"""One small workspace through its life, by the real command."""

import hashlib
import shutil

import pytest

from tests.support import broodline, frame, sql, write

ODD_NAME = "<b>O'Neil</b> {{ 1/0 }} *Creek*"
BROODS = "inbox/brood_tables/broods.csv"


def broods(last_recruits=900):
    rows = [
        f'"{stock}",coho,{2000 + i},{100 * (i + 1)},{300 + 70 * i - 3 * i * i + 40 * (i % 3)}\n'
        for stock in (ODD_NAME, "Plain")
        for i in range(12)
    ]
    return "".join(
        [
            "stock,species,brood_year,spawners,recruits\n",
            *rows,
            f"Plain,coho,2012,50,{last_recruits}\n",
        ]
    )


def published(folder):
    return hashlib.sha256((folder / "warehouse.duckdb").read_bytes()).hexdigest()


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first") / "Bob's {{ data }}"
    broodline("init", folder)
    write(folder, {
        BROODS: broods(),
        "inbox/escapement/runs.csv": "stock,species,year,escapement\nShort,pink,2000,5\n",
    })  # fmt: skip
    assert "2 ok, 1 skipped" in broodline("refresh", "-w", folder).stderr
    return folder


@pytest.fixture
def folder(first, tmp_path):
    """A copy, which also shows that a moved workspace works."""
    return shutil.copytree(first, tmp_path / "moved")


def test_nothing_changed_is_recorded_without_a_new_release(folder):
    (folder / BROODS).touch()
    assert "Nothing has changed" in broodline("refresh", "-w", folder).stderr
    runs = frame(folder, "from ops.runs order by started_at")
    assert runs["status"].tolist() == ["published", "unchanged"]
    assert runs["release"].nunique() == 1


def test_a_change_refits_one_stock_and_a_refused_file_keeps_its_data(folder):
    fits = "select stock, fit_id, fitted_at from results.fits order by stock"
    before = sql(folder, fits)
    write(folder, {
        BROODS: broods(last_recruits=200),
        "inbox/escapement/runs.csv": "stock,species,year,escapement\nShort,pink,2000,-5\n",
    })  # fmt: skip
    said = broodline("refresh", "-w", folder, expect=3).stderr
    assert 'inbox/escapement/runs.csv, row 2, column "escapement"' in said
    assert f"1 revised value in {BROODS}" in said
    assert "Plain: s_msy went from" in said
    assert [(a["stock"], a == b) for a, b in zip(before, sql(folder, fits), strict=True)] == [
        (ODD_NAME, True), ("Plain", False), ("Short", True),
    ]  # fmt: skip
    assert sql(folder, "select escapement from marts.annual_runs") == [{"escapement": 5}]
    assert "runs.csv" in broodline("status", "-w", folder).stdout
    broodline("refresh", "-w", folder, expect=3)


def test_a_blocking_check_publishes_nothing(folder):
    before = published(folder)
    write(
        folder,
        {
            "inbox/escapement/new.csv": "stock,species,year,escapement,harvest,run\nA,pink,2000,50,50,300\n"
        },
    )
    assert "A, pink, 2000" in broodline("refresh", "-w", folder, expect=1).stderr
    assert published(folder) == before
    assert "run_is_escapement_plus_harvest" in broodline("status", "-w", folder).stdout


def test_bad_settings_publish_nothing(folder):
    before = published(folder)
    write(folder, {"broodline.toml": '[analyses.a]\nmodel = "stock_recruit"\nmin_brood = 5'})
    assert 'Did you mean "min_broods"?' in broodline("refresh", "-w", folder, expect=1).stderr
    assert published(folder) == before


def test_sql_only_reads_the_release(first, tmp_path):
    assert (
        broodline("sql", "select 'a,b' as x, true as y", "--format", "csv", "-w", first).stdout
        == 'x,y\n"a,b",true\n'
    )
    assert ODD_NAME in broodline("sql", "select stock from marts.stocks", "-w", first).stdout
    for query in ("drop table marts.stocks", f"copy marts.stocks to '{tmp_path}/x.csv'"):
        assert "read-only" in broodline("sql", query, "-w", first, expect=1).stderr
    outside = write(tmp_path, {"other.csv": "a\n1\n"}) / "other.csv"
    assert (
        "disabled" in broodline("sql", f"from read_csv('{outside}')", "-w", first, expect=1).stderr
    )


def test_read_needs_no_workspace(tmp_path):
    path = write(tmp_path, {"x.csv": "Yr;Esc\n2000;1 234\n"}) / "x.csv"
    arguments = ["read", path, "--kind", "escapement", "--set", "stock=Karluk"]
    assert "has no species column" in broodline(*arguments, expect=3).stderr
    assert broodline(*arguments, "--set", "species=red").stdout == (
        "stock,species,year,escapement,harvest,run,harvest_rate,cv\nKarluk,sockeye,2000,1234,,,,\n"
    )


def test_init_never_overwrites(first):
    assert "already a workspace" in broodline("init", first, expect=1).stderr
