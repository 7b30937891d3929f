"""Invented files in the shapes of real ones that are easily misread, each with its right result.

They are in hard_files/. Those about seasons are tested in tests/dbt_project/test_meanings.py, and
pink_lines.csv in tests/models_py/test_status.py.
"""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.support import apply_entry, broodline, read, warnings_of
from warehouse.errors import Refusal
from warehouse.reading import workbook

FOLDER = Path(__file__).with_name("hard_files")
CASES = tomllib.loads(FOLDER.with_suffix(".toml").read_text(encoding="utf-8"))
BY_NAME = {
    f"{file}-{number}": (FOLDER / file, case)
    for file, cases in CASES.items()
    for number, case in enumerate(cases)
}


def test_every_file_has_a_case():
    assert set(CASES) == {path.name for path in FOLDER.iterdir()}


@pytest.mark.parametrize("name", BY_NAME)
def test_a_file_gives_its_right_result(name):
    path, case = BY_NAME[name]
    kind, options = case["kind"], dict(case.get("options", {}))
    if kind != "environment":
        options["values"] = {"stock": "Tern", "species": "chinook"} | options.get("values", {})
    if "refused" in case:
        with pytest.raises(Refusal, match=case["refused"]) as caught:
            read(None, path, kind, **options)
        assert bool(caught.value.notice.entry) == (
            "rows" in case or "sums" in case or "entry" in case
        )
        if "entry" in case or not caught.value.notice.entry:
            assert case.get("entry", "") in caught.value.notice.entry
            return
        reading = apply_entry(path, caught.value)
    else:
        reading = read(None, path, kind, **options)
    rows = reading.rows
    assert case.keys() & {"sums", "rows"}
    for total, expected in case.get("sums", {}).items():
        column, _, query = total.partition(" where ")
        chosen = rows.query(query) if query else rows
        found = (
            chosen[column[6:-1]].count() if column.startswith("count(") else chosen[column].sum()
        )
        assert found == pytest.approx(expected), total
    if expected := case.get("rows"):
        columns = expected.partition("\n")[0].split(",")
        assert (
            rows[columns].to_csv(index=False, float_format="%.6g", lineterminator="\n") == expected
        )
    warnings, patterns = warnings_of(reading), case.get("warnings", [])
    assert len(warnings) == len(patterns), warnings
    assert all(map(re.search, patterns, warnings)), warnings
    assert any(re.search(case.get("note", ""), text) for text in ["", *map(str, reading.notices)])


def test_a_stray_cell_far_from_the_table_does_not_make_the_sheet_large(monkeypatch):
    sizes, read_sheet = [], workbook.read_sheet

    def measured(*arguments):
        grid = read_sheet(*arguments)
        sizes.append((len(grid.rows), max(map(len, grid.rows))))
        return grid

    monkeypatch.setattr(workbook, "read_sheet", measured)
    read(None, FOLDER / "stray_far_cell.xlsx", "escapement")
    assert sizes == [(4, 4)]


@pytest.mark.slow
def test_a_repeated_column_flag_adds(tmp_path):
    flags = [f"--column=harvest={name}" for name in ("Commercial", "Subsistence", "Sport")]
    flags += ["--set=stock=Tern", "--set=species=chinook", "--kind=escapement"]
    printed = broodline("read", FOLDER / "harvest_by_fishery.csv", *flags).stdout
    (tmp_path / "rows.csv").write_text(printed)
    assert pd.read_csv(tmp_path / "rows.csv")["harvest"].tolist() == [1230, 1310, 1470, 290, 1710]
