"""Tables in other shapes than ours: their columns are found, added up or stacked, or they are refused."""

import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import apply_entry, read, warnings_of
from warehouse.errors import Refusal, SettingsError
from warehouse.settings.load import parse_settings
from warehouse.wording import as_toml

RESHAPED = tomllib.loads(Path(__file__).with_name("reshaping.toml").read_text(encoding="utf-8"))
STATED = {"stock": "A", "species": "coho"}


@pytest.mark.parametrize("name", RESHAPED)
def test_a_table_gives_its_rows_as_it_is_or_with_the_entry_offered(name, tmp_path):
    case = RESHAPED[name]
    path, options = tmp_path / case.get("name", "file.csv"), dict(case.get("options", {}))
    path.write_text(case["text"])
    if case["kind"] != "environment":
        stated = {key: STATED[key] for key in STATED.keys() - case.get("unstated", [])}
        options["values"] = stated | options.get("values", {})
    if "refused" in case:
        with pytest.raises(Refusal, match=case["refused"]) as caught:
            read(None, path, case["kind"], **options)
        if "rows" not in case:
            assert '"?"' in (caught.value.notice.entry or '"?"')
            return
        reading = apply_entry(path, caught.value)
    else:
        reading = read(None, path, case["kind"], **options)
    rows = reading.rows[case["rows"].partition("\n")[0].split(",")]
    assert rows.to_csv(index=False, float_format="%.6g", lineterminator="\n") == case["rows"]
    warnings, patterns = warnings_of(reading), case.get("warnings", [])
    assert len(warnings) == len(patterns), warnings
    assert all(map(re.search, patterns, warnings)), warnings


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("weir_counts", "date,count,Tide\n2020-07-01,5,7\n"),
        ("escapement", "year,esc,Tide\n2020,5,7\n"),
        ("annual_counts", "year,stage,count,Tide\n2020,fry,5,7\n"),
        ("ages", "year,Age 3,Age 4,Tide\n2020,5,6,7\n"),
        ("brood_tables", "by,esc,rec,Tide\n2010,5,6,7\n"),
        ("stocks", "region,Tide\nNorth,7\n"),
        ("juvenile_surveys", "year,site,area_ha,count,Tide\n2020,S,1,5,7\n"),
        ("cwt_returns", "by,released,recovered,Tide\n2010,900,6,7\n"),
    ],
)
def test_an_unread_column_is_named(kind, text, tmp_path):
    notices = read(tmp_path, text, kind, values=STATED).notices
    assert [notice.text for notice in notices] == ['ignored the columns "Tide"']


@settings(max_examples=25)
@given(
    st.lists(
        st.lists(st.none() | st.integers(0, 9000), min_size=3, max_size=3), min_size=1, max_size=5
    ).filter(lambda years: any(fish is not None for year in years for fish in year))
)
def test_fisheries_give_the_same_harvest_in_columns_and_in_rows(tmp_path_factory, years):
    folder, names = tmp_path_factory.mktemp("harvest"), ["Troll", "Seine", "Sport"]
    cells = [["NA" if fish is None else str(fish) for fish in year] for year in years]
    wide = [
        "year," + ",".join(names),
        *(f"{2000 + i}," + ",".join(row) for i, row in enumerate(cells)),
    ]
    long = ["year,fishery,catch"]
    long += [
        f"{2000 + i},{n},{c}"
        for i, row in enumerate(cells)
        for n, c in zip(names, row, strict=True)
    ]
    expected = [-1 if year == [None] * 3 else sum(filter(None, year)) for year in years]
    for lines, columns in ((wide, {"harvest": names}), (long, {})):
        rows = read(
            folder, "\n".join(lines) + "\n", "escapement", values=STATED, columns=columns
        ).rows
        assert rows["harvest"].fillna(-1).tolist() == expected


@given(st.text(st.characters(exclude_categories=["Cs"])))
def test_any_heading_stays_text_in_an_entry(heading):
    assert tomllib.loads(f"keep = {as_toml({heading: [heading]})}") == {
        "keep": {heading: [heading]}
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('range = "D9:A1"', "first cell and then the last"),
        ('columns = { year = ["a", "b"] }', "cannot be added up"),
        ("columns = { harvest = [] }", r"^[^\n]*columns.harvest: [^\n]*$"),
        ("missing = { harvets = [1] }", 'Did you mean "harvest"'),
        ("ages = { x = 4 }", "for the kinds ages and brood_tables"),
        ("values = { month = 3 }", "not a column of escapement"),
    ],
)
def test_a_wrong_reshaping_setting_is_explained(line, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(f'[[sources]]\nkind = "escapement"\npath = "a.csv"\n{line}\n'.encode())


def test_an_entry_names_the_stock_after_the_file_or_leaves_it_to_be_filled_in(tmp_path):
    text, values = "year,esc\n2000,5\n", {"species": "coho"}
    with pytest.raises(Refusal, match='stock = "Tern Creek"'):
        read(tmp_path, text, "escapement", name="TernCreek_coho_esc_2024.csv", values=values)
    with pytest.raises(Refusal) as caught:
        read(tmp_path, text, "escapement", name="escapement data.csv", values=values)
    with pytest.raises(Refusal, match="has yet to be filled in"):
        apply_entry(tmp_path / "escapement data.csv", caught.value)
