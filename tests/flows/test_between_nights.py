"""Figures leave or change from one night to the next only for a reason that the user can see."""

import json
import shutil

import pytest
from openpyxl import Workbook

from broodline.commands.releases import roll_back
from tests.flows.nights import codes, night
from tests.support import frame, write
from warehouse.workspace import Workspace

pytestmark = pytest.mark.slow

HEAD = "stock,species,year,escapement,harvest\n"
FOLDER = "inbox/escapement/"
FINAL, PRELIM = FOLDER + "final.csv", FOLDER + "a_prelim.csv"
RUNS = HEAD + "X,coho,2000,500,\nX,coho,2001,600,\nX,coho,2002,1234,\n"
OTHERS = {FOLDER + "others.csv": HEAD + "Y,coho,2000,1,\nZ,coho,2000,2,\n"}


def loaded(folder, column="escapement"):
    query = f"""
        select year, max({column}) from raw.escapement
        where status != 'outranked' and stock = 'X' group by year having count({column}) > 0"""
    return dict(frame(folder, query).to_numpy())


def history(folder, run, table, columns):
    query = f"select {columns} from history.{table} where run_id = '{run.run_id}' order by all"
    return frame(folder, query).to_numpy().tolist()


@pytest.fixture
def contested(tmp_path):
    """A workspace in which a file that sorts first was refused, for contradicting the one in use."""
    night(write(tmp_path, {FINAL: RUNS}))
    run = night(write(tmp_path, {PRELIM: HEAD + "X,coho,2001,599,\nX,coho,2003,7,\n"}))
    assert run.problems[0].endswith("This leaves out 2 rows, of which 1 is in no other file.")
    return tmp_path


@pytest.mark.parametrize("force", [False, True])
def test_an_inbox_that_vanishes_publishes_nothing_and_is_remembered(contested, server, force):
    write(contested, {"broodline.toml": f'[alerts]\nwebhook = "{server.url}"'})
    (contested / "inbox").rename(contested / "unmounted")
    run = night(contested)
    assert (run.exit_code, loaded(contested)[2001]) == (1, 600)
    (alert,) = (json.loads(request.body) for request in server.requests)
    assert "1 of the 1 stocks would vanish: X" in alert["text"]
    assert "--force" in alert["text"]
    if force:
        assert (night(contested, force=True).exit_code, loaded(contested)) == (0, {})
        night(write(contested, OTHERS))
    shutil.copytree(contested / "unmounted", contested / "inbox", dirs_exist_ok=True)
    assert night(contested).problems[0].startswith(f"Refused {PRELIM}")
    assert loaded(contested) == {2000: 500, 2001: 600, 2002: 1234}


@pytest.mark.parametrize(
    ("files", "exit_code"),
    [
        ({FOLDER + "others.csv": HEAD + "Y,coho,2000,1,\nW,coho,2000,3,\n"}, 0),
        ({FOLDER + "others.csv": HEAD + "W,coho,2000,3,\n"}, 1),
        ({"broodline.toml": 'aliases = { A = ["Y"], B = ["Z"] }'}, 0),
    ],
    ids=["half", "all_but_still_listed", "renamed_by_aliases"],
)
def test_only_the_loss_of_over_half_of_the_stocks_stops_a_release(tmp_path, files, exit_code):
    night(
        write(
            tmp_path, OTHERS | {"inbox/stocks/s.csv": "stock,species,region\nY,coho,N\nZ,coho,N\n"}
        )
    )
    assert night(write(tmp_path, files)).exit_code == exit_code


def test_the_loss_of_every_series_stops_a_release_that_has_no_stocks(tmp_path):
    night(write(tmp_path, {"inbox/environment/sst.csv": "year,value\n2000,1\n"}))
    shutil.rmtree(tmp_path / "inbox")
    assert "Every file of the last release would vanish" in night(tmp_path).message


def test_emptied_settings_publish_nothing_and_still_alert(tmp_path, server):
    settings = f'[alerts]\nwebhook = "{server.url}"\n[analyses.curves]\nmodel = "stock_recruit"'
    night(write(tmp_path, {FINAL: RUNS, "broodline.toml": settings}))
    assert night(write(tmp_path, {"broodline.toml": ""})).exit_code == 1
    assert "Every analysis would vanish: curves" in json.loads(server.requests[0].body)["text"]
    assert night(tmp_path, force=True).exit_code == 0


@pytest.mark.parametrize(
    ("cut", "words", "forced"),
    [
        (RUNS[: RUNS.index("X,coho,2001")], "lacks its last 2 rows", {2000: 500}),
        (
            RUNS[: RUNS.index("X,coho,2002")].replace("\n", "\r\n"),
            "its last 1 row",
            {2000: 500, 2001: 600},
        ),
    ],
    ids=["rows", "saved_otherwise"],
)
def test_a_file_cut_short_keeps_its_last_version_until_forced(tmp_path, cut, words, forced):
    night(write(tmp_path, {FINAL: RUNS}))
    write(tmp_path, {FINAL: cut.encode()})
    for run in (night(tmp_path), night(tmp_path)):
        assert (run.exit_code, loaded(tmp_path)[2002]) == (3, 1234)
        assert words in run.problems[0]
        assert "--force" in run.problems[0]
    assert (night(tmp_path, force=True).exit_code, loaded(tmp_path)) == (0, forced)
    assert night(tmp_path).exit_code == 0


@pytest.mark.parametrize(
    ("ending", "exit_code", "last"),
    [("123", 3, 1234), ("1234", 0, 1234), ("1234\n", 0, 1234), ("123\n", 0, 123)],
    ids=["a_digit_lost", "no_line_end", "no_footer", "edited"],
)
def test_a_lost_digit_is_a_cut_and_a_lost_footer_is_not(tmp_path, ending, exit_code, last):
    start = "stock,species,year,escapement\nX,coho,2000,"
    night(write(tmp_path, {FINAL: start + "1234\nSource: the weir's log\n"}))
    assert night(write(tmp_path, {FINAL: start + ending})).exit_code == exit_code
    assert loaded(tmp_path) == {2000: last}


def test_a_workbook_that_has_lost_its_last_rows_is_cut_short(tmp_path):
    (tmp_path / FOLDER).mkdir(parents=True)
    for n_lines in (4, 2):
        book = Workbook()
        for line in RUNS.splitlines()[:n_lines]:
            book.active.append(line.split(","))
        book.save(tmp_path / FOLDER / "runs.xlsx")
        run = night(tmp_path)
    assert (codes(run), len(loaded(tmp_path))) == (["cut_short"], 3)


def test_deleted_rows_and_files_are_counted_kept_and_alerted_once(tmp_path, server):
    harvests = {FOLDER + "harvests.csv": HEAD + "X,coho,2000,500,40\nX,coho,2002,,60\n"}
    night(write(tmp_path, {FINAL: RUNS, "broodline.toml": f'[alerts]\nwebhook = "{server.url}"'}))
    night(write(tmp_path, harvests))
    assert server.requests == []
    (tmp_path / FOLDER / "harvests.csv").unlink()
    run = night(write(tmp_path, {FINAL: RUNS.replace("X,coho,2001,600,\n", "")}))
    assert (run.exit_code, loaded(tmp_path), loaded(tmp_path, "harvest")) == (
        0,
        {2000: 500, 2002: 1234},
        {},
    )
    assert history(tmp_path, run, "revisions", "key, column_name, old_value, change, path") == [
        ["X coho 2000", "harvest", "40.0", "removed", FOLDER + "harvests.csv"],
        ["X coho 2001", "escapement", "600.0", "removed", FINAL],
        ["X coho 2002", "harvest", "60.0", "removed", FOLDER + "harvests.csv"],
    ]
    assert history(tmp_path, run, "files", "change, n_removed") == [["changed", 1], ["removed", 2]]
    assert codes(night(tmp_path)) == []
    (alert,) = (json.loads(request.body)["problems"] for request in server.requests)
    assert alert[0].startswith(f"{FINAL}: has lost 1 figure in 1 row")
    assert "harvests.csv: is no longer loaded, and took 2 figures in 2 rows with it" in alert[1]


def test_removed_tag_records_are_counted_unless_another_file_has_them(tmp_path):
    head = "reporting_agency,run_year,recovery_id,fishery,tag_status,tag_code,sample_type,estimated_number\n"
    rows = [f"X,2000,{number},10,1,010101,1,2\n" for number in range(3)]
    one, other = "inbox/cwt_recoveries/one.csv", "inbox/cwt_recoveries/other.csv"
    night(write(tmp_path, {one: head + rows[0] + rows[1], other: head + rows[1] + rows[2]}))
    (tmp_path / one).unlink()
    assert history(tmp_path, night(tmp_path), "revisions", "distinct key, change") == [
        ["X 2000 0", "removed"]
    ]


@pytest.mark.parametrize(
    "content", [RUNS, RUNS + "X,coho,2004,8,\n"], ids=["renamed", "and_edited"]
)
def test_renaming_the_file_in_use_does_not_let_the_refused_one_win(contested, content):
    (contested / FINAL).unlink()
    run = night(write(contested, {FOLDER + "z.csv": content}))
    assert (codes(run), loaded(contested)[2001]) == (["conflicting_files"], 600)
    assert (f"Renamed {FINAL} to {FOLDER}z.csv." in run.changes) == (content == RUNS)


def test_a_renamed_file_that_is_refused_keeps_its_last_version(tmp_path):
    night(write(tmp_path, {FINAL: RUNS}))
    night(write(tmp_path, {FINAL: RUNS.replace("600", "many")}))
    (tmp_path / FINAL).rename(tmp_path / FOLDER / "z.csv")
    assert (codes(night(tmp_path)), loaded(tmp_path)[2001]) == (["bad_value"], 600)


@pytest.mark.parametrize("is_there_from_the_start", [True, False])
def test_a_copy_does_not_block_the_update_of_the_real_file(tmp_path, is_there_from_the_start):
    copy = {FOLDER + "Copy of final.csv": RUNS}
    night(write(tmp_path, {FINAL: RUNS} | (copy if is_there_from_the_start else {})))
    assert night(write(tmp_path, copy)).exit_code == 0
    run = night(write(tmp_path, {FINAL: RUNS.replace("600", "650")}))
    assert (run.exit_code, loaded(tmp_path)[2001]) == (3, 650)
    assert run.problems[0].startswith(f"{FOLDER}Copy of final.csv, row 3")
    assert run.problems[0].endswith("1 row of the 3 here is left out.")
    # Saving the copy again does not bring its old figure back.
    night(write(tmp_path, {FOLDER + "Copy of final.csv": RUNS + "X,coho,2003,9,\n"}))
    assert loaded(tmp_path) == {2000: 500, 2001: 650, 2002: 1234, 2003: 9}


def test_a_row_that_lives_on_in_a_copy_is_reported(tmp_path):
    night(write(tmp_path, {FINAL: RUNS, FOLDER + "old.csv": RUNS}))
    (warning,) = night(write(tmp_path, {FINAL: RUNS.replace("2001", "1999")})).warnings
    assert warning.startswith(
        f"{FOLDER}old.csv, row 3: still gives 1 row that {FINAL} no longer has"
    )


@pytest.mark.parametrize("in_that_shell", [None, "/not/mounted"])
def test_a_rollback_holds_though_its_shell_cannot_see_a_source(
    tmp_path, monkeypatch, in_that_shell
):
    folder = write(
        tmp_path / "salmon",
        {"broodline.toml": 'sources = [{ kind = "escapement", path = "${DATA}/runs.csv" }]'},
    )
    monkeypatch.setenv("DATA", str(tmp_path))
    for fish in ("600", "650"):
        write(tmp_path, {"runs.csv": RUNS.replace("600", fish)})
        night(folder)
    with monkeypatch.context() as shell:
        shell.setenv("DATA", in_that_shell or "")
        roll_back(Workspace.at(folder), "previous")
    assert (night(folder).status, loaded(folder)[2001]) == ("unchanged", 600)
    write(tmp_path, {"runs.csv": RUNS.replace("600", "610")})
    assert (night(folder).status, loaded(folder)[2001]) == ("published", 610)


def test_a_new_breakdown_replaces_the_old_only_if_it_has_the_same_fish(tmp_path):
    counts, ages = "inbox/annual_counts/counts.csv", "inbox/ages/ages.csv"
    before = {"Same": "9", "Fewer": "9", "More": "9"}
    after = ["Same,w,4", "Same,h,5", "Fewer,w,4", "More,w,4", "More,h,6"]
    night(write(tmp_path, {
        counts: "species,year,stage,stock,count\n" + "".join(f"coho,2000,adult,{s},{n}\n" for s, n in before.items()),
        ages: "stock,species,year,age,value\nAged,coho,2000,4,9\nAlike,coho,2000,4,9\n",
    }))  # fmt: skip
    run = night(write(tmp_path, {
        counts: "species,year,stage,stock,origin,count\n" + "".join(f"coho,2000,adult,{row}\n" for row in after),
        ages: "stock,species,year,age,value\nAged,coho,2000,1.3,9\nAlike,coho,2000,1.2,1\n",
    }))  # fmt: skip
    assert history(
        tmp_path, run, "revisions", "split_part(key, ' ', 1), change, coalesce(new_value, '')"
    ) == [
        ["Aged", "revised", "broken down anew: 100.0% at age 5"],
        ["Alike", "replaced", ""],
        ["Fewer", "removed", ""],
        ["More", "revised", "broken down anew: 10"],
        ["Same", "replaced", ""],
    ]
    assert codes(run) == ["removed_figures"]


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("z.csv", RUNS[: RUNS.index("X,coho,2002")], "cut_short"),
        ("2026/final.csv", RUNS.replace("500", "x"), "bad_value"),
    ],
)
def test_a_file_that_is_moved_and_damaged_at_once_keeps_its_last_version(
    tmp_path, name, content, code
):
    night(write(tmp_path, {FINAL: RUNS}))
    (tmp_path / FINAL).unlink()
    assert codes(night(write(tmp_path, {FOLDER + name: content}))) == [code]
    assert loaded(tmp_path) == {2000: 500, 2001: 600, 2002: 1234}


def test_a_file_is_cut_short_also_from_a_version_that_was_rolled_back(tmp_path):
    start = "stock,species,year,escapement\nX,coho,2000,500\n"
    for text in (start, start + "X,coho,2001,1300\n"):
        night(write(tmp_path, {FINAL: text}))
    roll_back(Workspace.at(tmp_path), "previous")
    for files in ({FINAL: start + "X,coho,2001,13"}, OTHERS):
        assert (codes(night(write(tmp_path, files))), loaded(tmp_path)) == (
            ["cut_short"],
            {2000: 500},
        )


def test_a_deletion_that_lets_a_refused_file_in_is_alerted(tmp_path):
    night(write(tmp_path, {FINAL: RUNS}))
    night(write(tmp_path, {PRELIM: RUNS.replace("600", "599")}))
    (tmp_path / FINAL).unlink()
    (notice,) = night(tmp_path).notices
    assert (notice.code, notice.place.file, loaded(tmp_path)[2001]) == (
        "removed_figures",
        FINAL,
        599,
    )
