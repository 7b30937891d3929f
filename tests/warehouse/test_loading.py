import datetime as dt
from types import SimpleNamespace

import pytest
from pydantic import create_model

from tests.support import frame, load, write
from warehouse import fingerprint
from warehouse.errors import SettingsError
from warehouse.kinds.common import context_checks
from warehouse.loading import row_cache
from warehouse.settings.load import parse_settings
from warehouse.settings.sources import ReadOptions

HEAD = "stock,species,year,escapement,harvest\n"
A, B = "inbox/escapement/a.csv", "inbox/escapement/b.csv"


def used(folder):
    query = "select year, escapement from raw.escapement where status = 'used' order by all"
    return frame(folder, query).to_numpy().tolist()


def test_every_row_knows_its_file_and_row_and_the_file_is_archived(tmp_path):
    load(
        write(
            tmp_path, {A: f"A title\n{HEAD}X,coho,2000,5,1\n", "inbox/escapement/~$a.csv": "junk"}
        )
    )
    row = frame(tmp_path, "from raw.escapement join ops.files using (file_id)").iloc[0]
    assert (row["path"], row["source_row"]) == (A, 3)
    assert (tmp_path / ".broodline/archive" / row["sha256"]).read_bytes() == (
        tmp_path / A
    ).read_bytes()


def test_a_refused_file_keeps_its_last_version_and_a_removed_one_goes(tmp_path):
    first, _ = load(write(tmp_path, {A: HEAD + "X,coho,2000,5,1\n", B: HEAD + "X,coho,2001,6,1\n"}))
    (tmp_path / B).unlink()
    second, _ = load(write(tmp_path, {A: HEAD + "X,coho,2000,-7,1\n"}), first)
    assert used(tmp_path) == [[2000, 5]]
    assert str(second.refused[0].notice).startswith(f'{A}, row 2, column "escapement"')
    assert "stays in use" in str(second.refused[0].notice)


def test_a_damaged_cache_is_read_again_from_the_archive(tmp_path):
    first, _ = load(write(tmp_path, {A: HEAD + "X,coho,2000,5,1\n"}))
    first.files[0].parquet.write_bytes(b"damaged")
    load(write(tmp_path, {A: ""}), first)
    assert used(tmp_path) == [[2000, 5]]


def test_an_unchanged_file_is_not_parsed_again(tmp_path, monkeypatch):
    first, _ = load(write(tmp_path, {A: HEAD + "X,coho,2000,5,1\n"}))
    (tmp_path / A).touch()
    monkeypatch.setattr("warehouse.loading.row_cache.read_source", None)
    second, _ = load(tmp_path, first)
    assert (second.files, second.refused) == (first.files, [])


def _change_a_default(patch):
    changed = create_model("Changed", __base__=ReadOptions, missing=(list[str], ["5"]))
    patch.setattr(row_cache, "ReadOptions", changed)


@pytest.mark.parametrize(
    "change",
    [
        _change_a_default,
        lambda patch: patch.setattr(fingerprint, "of_code", lambda *_: "new"),
        lambda patch: patch.setattr(fingerprint, "of_libraries", lambda *_: "new"),
        lambda patch: _set_today(patch, dt.date.today() + dt.timedelta(days=366)),
    ],
    ids=["default", "code", "library", "year"],
)
def test_the_row_cache_notices_a_change_in_anything_that_rows_depend_on(
    tmp_path, monkeypatch, change
):
    first, _ = load(write(tmp_path, {A: HEAD + "X,coho,2000,5,1\n"}))
    change(monkeypatch)
    assert load(tmp_path, first)[0].files[0].cache_key != first.files[0].cache_key


def _set_today(patch, today):
    clock = SimpleNamespace(date=SimpleNamespace(today=lambda: today), timedelta=dt.timedelta)
    for module in (row_cache, context_checks):
        patch.setattr(module, "dt", clock)


@pytest.mark.parametrize(("count", "n_refused", "n_warnings"), [("5", 1, 0), ("", 0, 1)])
def test_a_notice_of_a_future_date_ends_when_the_day_comes(
    tmp_path, monkeypatch, count, n_refused, n_warnings
):
    days = f"stock,species,date,count\nX,coho,2020-07-01,1\nX,coho,2020-07-10,{count}\n"
    write(tmp_path, {"inbox/weir_counts/a.csv": days})
    for day, expected in ((1, (n_refused, n_warnings)), (10, (0, 0))):
        _set_today(monkeypatch, dt.date(2020, 7, day))
        loaded, warnings = load(tmp_path)
        assert (len(loaded.refused), len(warnings)) == expected


def test_files_that_agree_count_once(tmp_path):
    loaded, _ = load(
        write(tmp_path, {A: HEAD + "X,coho,2000,5,\n", B: HEAD + " x,Silver,2000,5,1\n"})
    )
    assert (used(tmp_path), loaded.refused) == ([[2000, 5]], [])


def test_of_files_that_differ_the_later_is_refused_naming_both(tmp_path):
    first, _ = load(write(tmp_path, {B: HEAD + "X,coho,2000,5,1\n"}))
    second, _ = load(write(tmp_path, {A: HEAD + "X,coho,1999,1,1\nX,coho,2000,6,1\n"}), first)
    assert used(tmp_path) == [[2000, 5]]
    assert str(second.refused[0].notice).startswith(f"{A}, row 3")
    assert f"but 5 in {B}, row 2" in str(second.refused[0].notice)
    write(
        tmp_path,
        {"broodline.toml": f'[[sources]]\nkind = "escapement"\npath = "{A}"\npriority = 1'},
    )
    assert load(tmp_path, second)[0].refused == []
    assert used(tmp_path) == [[1999, 1], [2000, 6]]


def test_a_missing_source_keeps_its_rows(tmp_path, monkeypatch):
    monkeypatch.setenv("ELSEWHERE", str(tmp_path / "far [1]"))
    folder = write(
        tmp_path / "work [1]",
        {
            "broodline.toml": """
        [[sources]]
        kind = "escapement"
        path = "${ELSEWHERE}/*.csv"
        columns = { escapement = "N" }
        values = { stock = "X", species = "coho" }
        keep = { ok = [1] }
    """
        },
    )
    write(tmp_path, {"far [1]/x.csv": "year,N,ok\n2000,5,1.0\n2001,6,0\n"})
    first, _ = load(folder)
    assert first.files[0].version.label == "${ELSEWHERE}/x.csv"
    (tmp_path / "far [1]/x.csv").unlink()
    second, _ = load(folder, first)
    assert (used(folder), second.refused[0].status) == ([[2000, 5]], "missing")


def test_a_file_in_no_kinds_folder_is_not_passed_over(tmp_path):
    loaded, _ = load(write(tmp_path, {"inbox/escapment/a.csv": HEAD, "inbox/b.csv": HEAD}))
    assert len(loaded.refused) == 2
    assert 'Did you mean "escapement"?' in str(loaded.refused[1].notice)


def test_corrections_apply_on_top_and_warn_when_stale(tmp_path):
    _, warnings = load(
        write(
            tmp_path,
            {
                A: HEAD + "Old name,coho,2000,oops,1\nX,coho,2001,6,1\nX,coho,2002,7,1\n",
                "broodline.toml": """
            aliases = { X = ["old NAME"] }
            corrections = [
              { kind = "escapement", where = { stock = "x", year = 2000 }, set = { escapement = 9 }, reason = "a" },
              { kind = "escapement", where = { year = 2001 }, exclude = true, reason = "b" },
              { kind = "escapement", where = { year = 1950 }, exclude = true, reason = "c" },
            ]""",
            },
        )
    )
    assert used(tmp_path) == [[2000, 9], [2002, 7]]
    shown = frame(
        tmp_path, "select action, coalesce(old_value, '') from ops.corrections order by reason"
    )
    assert shown.to_numpy().tolist() == [["set", "oops"], ["exclude", ""], ["unmatched", ""]]
    assert len(warnings) == 1
    assert "no longer matches" in warnings[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            "[covariates.x]\nseries = 'a'\nlagg = 1",
            'covariates.x.lagg: unknown key. Did you mean "lag"',
        ),
        ("[[sources]]\nkind = 'age'\npath = 'x'", r'sources\[1\].kind.*Did you mean "ages"'),
        ("[schedule]\ntimezone = 'America/Juno'", 'Did you mean "America/Juneau"'),
        ("[schedule]\ncron = 'nightly'", "not a cron schedule"),
        ("[covariates.x]\nseries = 'a'\nwindow = ['02-30', '03-01']", "not a month and day"),
        ("format_version = 2", "Upgrade"),
        ("path = C:\\data", "not valid TOML"),
    ],
)
def test_bad_settings_say_where_and_what(settings, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(settings.encode())


def test_an_analysis_lists_the_covariates_that_it_names_anywhere(tmp_path):
    defined = "".join(f'[covariates.{name}]\nseries = "s"\n' for name in "abcd")
    analysis = '[analyses.tags]\nmodel = "cwt_survival"\ncovariates = "a"\npairs = [["b", "c"]]'
    load(write(tmp_path, {"broodline.toml": defined + analysis}))
    listed = frame(tmp_path, "from settings.analyses where setting like 'covariates.%'")["setting"]
    assert listed.tolist() == ["covariates.a", "covariates.b", "covariates.c"]
