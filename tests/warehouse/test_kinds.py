"""Everything about an input column follows from its one declaration."""

from dataclasses import replace

import pytest

from broodline.new_workspace import make_workspace
from tests.support import load, read, warnings_of, write
from warehouse.agencies import AGENCIES, SERVICES
from warehouse.errors import Refusal
from warehouse.kinds import KINDS
from warehouse.reading.schema import Column
from warehouse.workspace import Workspace


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_loads_without_a_notice(kind, tmp_path):
    make_workspace(Workspace.at(tmp_path))
    loaded = read(tmp_path, tmp_path / "templates" / f"{kind}.csv", kind)
    assert (len(loaded.rows), loaded.notices) == (1, [])


def test_a_new_column_is_read_and_compared_within_and_between_files(tmp_path, monkeypatch):
    kind = KINDS["escapement"]
    columns = (*kind.columns, Column("invented", "number", "Not a real column."))
    monkeypatch.setitem(KINDS, "escapement", replace(kind, columns=columns))
    head = "stock,species,year,escapement,invented\n"
    one, other = "A,coho,2000,5,2\n", "A,coho,2000,5,3\n"
    with pytest.raises(Refusal, match="its invented is 2, not 3"):
        read(tmp_path, head + one + other, "escapement")
    files = {"inbox/escapement/a.csv": head + one, "inbox/escapement/b.csv": head + other}
    (refused,) = load(write(tmp_path, files))[0].refused
    assert "has invented 3 here, but 2 in" in refused.notice.text


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_no_column_is_declared_twice(kind):
    names = [column.name for column in kind.columns + kind.derived]
    assert sorted(names) == sorted(set(names))


def test_agencies_name_only_kinds_that_exist():
    named = {kind for a in AGENCIES for kind in (*a.formats, *a.checks, *a.layouts)}
    assert named | {service.kind for service in SERVICES.values()} <= {*KINDS, None}


@pytest.mark.parametrize(
    ("given", "kept", "warning"),
    [
        ("54.22,-129.8", [54.22, -129.8], ""),
        ("53.1,158.4", [53.1, 158.4], ""),
        ("54.22,-54.22", [54.22, -1], "repeats the latitude: rows 2"),
        ("0,0", [-1, -1], "of 0 as unknown"),
        ("49.1,123.1", [49.1, 123.1], "needs a minus sign"),
    ],
)
def test_coordinates_that_are_slips_stay_off_the_map_or_bring_a_warning(
    tmp_path, given, kept, warning
):
    loaded = read(tmp_path, f"stock,species,lat,lon\nA,coho,{given}\n", "stocks")
    assert loaded.rows[["latitude", "longitude"]].fillna(-1).iloc[0].tolist() == kept
    assert [warning in text for text in warnings_of(loaded)] == [True] * bool(warning)
