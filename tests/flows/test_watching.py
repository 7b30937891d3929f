"""When the watcher takes a change as settled, and what its refreshes do. test_serve.py runs the real one."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from flows import settling, watcher, watcher_process
from flows.recording import FilesChanged
from flows.settling import DOUBTFUL_SECONDS, OPEN_SECONDS, STILL_SECONDS, Changes
from tests.flows.nights import codes, night
from tests.mock_server import Reply
from tests.processes import wait_for
from tests.support import write
from warehouse.releases.runs import recorded_runs
from warehouse.workspace import Workspace

RUNS = "inbox/escapement/runs.csv"
HEAD = "stock,species,year,escapement\nA,pink,2000,5\n"


class Clock:
    now = 0.0

    def __call__(self):
        return self.now

    def pause(self, seconds):
        self.now += seconds


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def changes(tmp_path, clock):
    """Those of a workspace with a source outside it, once they have all been taken up."""
    settings = '[[sources]]\nkind = "escapement"\npath = "../share/*.csv"'
    folder = write(tmp_path / "salmon", {"broodline.toml": settings, RUNS: HEAD})
    changes = Changes(Workspace.at(write(folder, {"../share/a.csv": HEAD})), clock)
    assert changes.is_pending
    changes.take_up()
    return changes


def seconds_to_settle(changes, clock):
    started = clock()
    while changes.look() or not changes.is_ready():
        clock.pause(0.5 if clock() - started < 30 else 100)
        assert clock() - started < 2 * OPEN_SECONDS
    assert changes.have_settled(clock.pause)
    return clock() - started


@pytest.mark.parametrize(
    "name", [RUNS, "inbox/ages/new/b.xlsx", "../share/b.csv", "broodline.toml", "dbt/models/a.sql"]
)
def test_a_saved_file_settles_in_seconds(changes, clock, name):
    write(changes.workspace.root, {name: "saved = true\n"})
    assert seconds_to_settle(changes, clock) == STILL_SECONDS


def test_a_deletion_counts_and_so_does_an_edit_that_keeps_the_size_and_date(changes):
    path = changes.workspace.root / RUNS
    before = path.stat()
    path.write_text(HEAD.replace("5", "6"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert changes.look()
    path.unlink()
    assert (changes.look(), changes.look()) == (True, False)


def test_files_that_no_refresh_reads_start_none(changes, clock):
    names = (
        "inbox/escapement/~$a.xlsx",
        "inbox/escapement/a.csv.part",
        "exports/a.csv",
        "warehouse.duckdb",
    )
    write(changes.workspace.root, dict.fromkeys(names, "x"))
    clock.pause(60)
    assert (changes.look(), changes.is_ready()) == (False, False)


def test_a_copy_that_pauses_is_not_published_and_is_then_given_longer(changes, clock):
    path = (
        write(changes.workspace.root, {"inbox/escapement/b.csv": HEAD}) / "inbox/escapement/b.csv"
    )
    changes.look()
    clock.pause(1)
    assert changes.is_ready()

    def go_on(seconds):
        clock.pause(seconds)
        if clock() == 2.5:
            with path.open("a") as copy:
                copy.write("A,pink,2002,6\n")

    assert not changes.have_settled(go_on)
    assert seconds_to_settle(changes, clock) == DOUBTFUL_SECONDS


def test_a_file_is_waited_for_while_it_is_open_for_writing_but_not_for_reading(changes, clock):
    with (changes.workspace.root / RUNS).open("a") as copy:
        print("A,pink,2002,6", file=copy, flush=True)
        changes.look()
        clock.pause(60)
        assert not changes.is_ready()
    with (changes.workspace.root / RUNS).open():
        assert changes.is_ready()


def test_a_file_that_a_spreadsheet_saves_and_keeps_open_is_only_given_longer(changes, clock):
    with (changes.workspace.root / RUNS).open("r+") as document:
        print(HEAD.replace("5", "6"), end="", file=document, flush=True)
        assert seconds_to_settle(changes, clock) == DOUBTFUL_SECONDS


@pytest.mark.parametrize(
    ("name", "content", "least", "most"),
    [
        ("b.csv", HEAD.encode() + bytes(5000), OPEN_SECONDS, 2 * OPEN_SECONDS),
        ("b.xls", HEAD.encode() + bytes(5000), STILL_SECONDS, STILL_SECONDS),
        ("b.csv", HEAD + "A,pi", DOUBTFUL_SECONDS, DOUBTFUL_SECONDS),
        ("b.csv", HEAD.strip(), STILL_SECONDS, STILL_SECONDS),
    ],
    ids=["reserved", "padded", "torn", "no line end"],
)
def test_a_file_that_looks_unfinished_is_given_longer(changes, clock, name, content, least, most):
    write(changes.workspace.inbox / "escapement", {name: content})
    assert least <= seconds_to_settle(changes, clock) <= most


def test_on_a_share_a_copy_is_given_longer_and_is_seen_even_if_its_state_stays(
    changes, clock, monkeypatch
):
    share = changes.workspace.root.with_name("share")
    mounts = [
        SimpleNamespace(mountpoint=point, fstype=system, opts="rw")
        for point, system in (("/", "ext4"), (str(share), "cifs"))
    ]
    monkeypatch.setattr(settling.psutil, "disk_partitions", lambda all: mounts)
    write(share, {"a.csv": HEAD * 2})
    assert seconds_to_settle(changes, clock) == DOUBTFUL_SECONDS
    monkeypatch.setattr(settling, "take_snapshot", lambda _: changes.snapshot)
    write(share, {"a.csv": HEAD.lower() * 2})
    assert not changes.have_settled(clock.pause)


def files_have_changed():
    raise FilesChanged


@pytest.mark.parametrize("half", [{RUNS: HEAD + "A,pink,2002,1\n"}, {"broodline.toml": "[alerts"}])
def test_a_refresh_whose_files_change_leaves_no_release_record_or_alert(tmp_path, server, half):
    night(write(tmp_path, {RUNS: HEAD, "broodline.toml": f'alerts.webhook = "{server.url}/hook"'}))
    with pytest.raises(FilesChanged):
        night(write(tmp_path, half), confirm_files=files_have_changed)
    for kept in ("releases", "runs", "logs/runs"):
        assert len(list((tmp_path / ".broodline" / kept).iterdir())) == 1
    assert server.requests == []


def test_someone_who_has_to_wait_for_the_watcher_is_told_so(tmp_path, caplog):
    workspace = Workspace.at(write(tmp_path, {"broodline.toml": ""}))

    def lock():
        with workspace.locked():
            pass

    with ThreadPoolExecutor() as pool, workspace.locked(is_watcher=True):
        waiting = pool.submit(lock)
        wait_for(lambda: "Waiting for the workspace, which is held by the watcher" in caplog.text)
        assert not waiting.done()
    waiting.result()


def test_the_watcher_repeats_no_alert_and_forgets_no_failed_download(tmp_path, server):
    def alerts():
        return sum(request.path == "/hook" for request in server.requests)

    def save(files):
        return night(write(tmp_path, files), confirm_files=lambda: None)

    server.replies = [Reply(HEAD.replace("A", "B")), Reply(status=404), Reply()]
    settings = f"""
        alerts.webhook = "{server.url}/hook"
        downloads.retries = 0
        sources = [{{ kind = "escapement", url = "{server.url}/a.csv" }}]"""
    night(write(tmp_path, {RUNS: HEAD, "broodline.toml": settings}))
    assert (codes(night(tmp_path)), alerts()) == (["failed_download"], 1)
    for count in "67":
        assert (codes(save({RUNS: HEAD.replace("5", count)})), alerts()) == (["failed_download"], 1)
    save({RUNS: HEAD.replace("5", "-5")})
    assert alerts() == 2
    server.replies = [Reply(status=404), Reply()]
    night(tmp_path)
    assert alerts() == 3


def test_the_watcher_refreshes_only_what_needs_it_and_downloads_only_for_new_settings(tmp_path):
    workspace = Workspace.at(write(tmp_path, {RUNS: HEAD, "broodline.toml": ""}))

    def verdicts():
        return watcher._needs_refresh(workspace), watcher._have_settings_changed(workspace)

    assert verdicts() == (True, True)
    night(tmp_path)
    assert verdicts() == (False, False)
    night(write(tmp_path, {"broodline.toml": "oops"}))
    assert verdicts() == (True, True)
    write(tmp_path, {"broodline.toml": ""})
    assert verdicts() == (True, False)
    assert [run.status for run in recorded_runs(workspace)] == ["published", "failed"]


@pytest.mark.parametrize(
    ("memory", "code", "n_refreshes"),
    [([100, 120, 149, 151], ["a"] * 9, 4), ([100] * 9, "aaab", 2)],
)
def test_the_watcher_ends_once_it_has_grown_or_the_code_has_changed(
    tmp_path, monkeypatch, memory, code, n_refreshes
):
    done, codes = [], iter(code)
    for name, stand_in in {
        "running_tools": lambda _: nullcontext(SimpleNamespace(rehearse=lambda: None)),
        "gc": SimpleNamespace(freeze=lambda: None, collect=lambda: None),
        "_load": lambda *_: None,
        "_wait_until_ready": lambda _: None,
        "_refresh": lambda *_: not done.append(1),
        "_memory": lambda: memory[len(done) - 1],
        "hash_code": lambda afresh=False: next(codes),
    }.items():
        monkeypatch.setattr(watcher, name, stand_in)
    watcher.watch(Workspace.at(tmp_path))
    assert len(done) == n_refreshes


def test_a_watcher_that_keeps_dying_is_restarted_more_slowly_and_someone_is_told(
    tmp_path, server, clock, monkeypatch
):
    starts = []

    def start(*_):
        starts.append(clock())
        return nullcontext(SimpleNamespace(poll=lambda: -9))

    monkeypatch.setattr(watcher_process, "child_process", start)
    folder = write(tmp_path, {"broodline.toml": f'alerts.webhook = "{server.url}/hook"'})
    process = watcher_process.WatcherProcess(Workspace.at(folder), clock)
    while clock() < 60:
        process.tend(is_wanted=True)
        clock.pause(1)
    assert starts == [0, 1, 7, 23, 59]
    assert len(server.requests) == 1
