"""Real files as their publishers saved them, against the totals that the publishers give."""

from pathlib import Path

import pandas as pd
import pytest

from tests.support import frame, load, read, run_dbt, write
from warehouse.database import writing
from warehouse.loading.known import KnownFiles
from warehouse.releases import history
from warehouse.releases.runs import Run
from warehouse.releases.store import Release, keep_release
from warehouse.results import create_results
from warehouse.workspace import Workspace


@pytest.fixture(scope="module")
def everything(shared, tmp_path_factory):
    settings = Path(__file__).with_name("agency_sources.toml").read_bytes()
    folder = write(tmp_path_factory.mktemp("agencies"), {"broodline.toml": settings})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("D", str(shared / "data"))
        load(folder)
    run_dbt(folder / "warehouse.duckdb")
    return folder


def test_every_file_loads_but_the_failed_download(everything, shared):
    files = frame(everything, "from ops.files")
    assert files.loc[~files["in_use"], "message"].str.partition(":")[0].tolist() == [
        "${D}/climate/cciea_OC_NPGO.csv"
    ]
    on_disk = {
        "${D}/" + path.relative_to(shared / "data").as_posix()
        for path in (shared / "data").glob("*/**/*")
        if path.is_file() and not {"worked-examples", "chinook"} & set(path.parts)
    }
    assert on_disk - set(files["path"]) == set()


@pytest.mark.parametrize(
    ("stock", "species", "stage", "year", "total"),
    [
        ("Kenai%", "sockeye", "adult", 2023, 2_351_020),
        ("Kenai%", "sockeye", "adult", 2024, 1_926_350),
        ("Chilkoot", "sockeye", "adult", 1976, 71_291),
        ("Chilkoot", "sockeye", "adult", 2022, 57_176),
        ("Bonneville", "chinook", "adult", 2024, 648_902),
        ("Bonneville", "sockeye", "adult", 2024, 755_909),
        ("Auke Creek", "pink", "fry", 2008, 117_591),
        ("Auke Creek", "pink", "adult", 2008, 3_215),
    ],
)
def test_weir_totals(everything, stock, species, stage, year, total):
    where = f"stock like '{stock}' and species = '{species}' and life_stage = '{stage}' and year = {year}"
    assert frame(everything, f"from marts.run_timing where {where}")["total"].tolist() == [total]


def test_the_chilkoot_workbook_agrees_with_its_long_file(everything):
    totals = frame(everything, "from marts.run_timing where stock like 'Chilkoot%'")
    totals = totals.pivot(index="year", columns="stock", values="total")
    assert (len(totals), (totals["Chilkoot"] == totals["Chilkoot sheet"]).sum()) == (47, 46)


def test_yukon_broods_rebuild_to_the_published_recruits(everything, shared):
    published = pd.read_csv(shared / "data/escapement/ayk-agg-RperS.csv").rename(
        columns={"year": "brood_year"}
    )
    ours = frame(
        everything,
        "from marts.brood_years where is_complete and stock like '%\\_Yukon' escape '\\'",
    )
    both = ours.merge(published, on=["stock", "brood_year"])
    assert len(both) == 105
    assert (both["recruits_x"] - both["recruits_y"]).abs().max() <= 2


def test_excel_damaged_tags_match_up(everything):
    matches = frame(
        everything,
        """
        select tag_match, sum(n_recoveries) as n from intermediate.int_tag_recoveries
        join ops.files using (file_id) where path like '%excel-damaged%' group by all""",
    )
    assert dict(matches.to_numpy()) == {"zeros restored": 7721 - 66, "no release": 66}
    notes = " ".join(frame(everything, "from ops.file_notes where is_warning")["note"])
    assert "leading zero of the tag code in 7,721 rows" in notes
    assert "605 recovery ids" in notes
    assert "its code 420 stands for sockeye" in notes


def test_series_traps(everything):
    series = frame(everything, "from marts.environment").groupby("series_key")
    october = series.get_group("08mf005_flow").query("date.dt.month == 10 and year <= 1987")
    # The agency's monthly means are rounded to three figures.
    means = october.groupby("year")["value"].mean().map(lambda mean: float(f"{mean:.3g}"))
    assert means.mean() == pytest.approx(1964.08, abs=0.005)
    assert series.get_group("creektemp")["value"].isna().sum() == 114
    assert series.get_group("03335000_flow")["value"].tail(2).isna().all()
    assert series.get_group("monthlyupwellingindex")["value"].notna().all()
    assert series.get_group("np")["value"].min() > 990
    assert series.get_group("usw00025333_tmax")["value"].iloc[0] == pytest.approx((44 - 32) / 1.8)
    assert series.get_group("ice_out").query("year == 2021")["value"].tolist() == [126]
    assert [series.get_group(key)["step"].iloc[0] for key in ("pdo", "sti")] == ["month", "year"]


def test_partial_sums_and_uninspected_streams_are_unknown(everything):
    broods = frame(everything, "from marts.brood_years where stock = 'Kusko table' and is_complete")
    assert broods["brood_year"].max() == 2012
    assert (
        frame(
            everything, "from raw.escapement where stock ilike '%pink%' and escapement is null"
        ).shape[0]
        == 82 + 1  # One survey only looked for presence.
    )


def test_the_later_pdo_file_revises_45_values(shared, tmp_path):
    workspace, previous = Workspace.at(tmp_path), None
    for name in ("ersst.v5.pdo.2023.dat", "ersst.v5.pdo.dat"):
        load(
            write(
                tmp_path,
                {"inbox/environment/pdo.dat": (shared / "data/climate" / name).read_bytes()},
            )
        )
        run = Run()
        with writing(workspace.database) as connection:
            create_results(connection)
            changes = history.record_changes(
                connection, workspace, previous, run, days=30, settings=b""
            )
        previous = Release(id=run.run_id, created_at=run.started_at, known=KnownFiles())
        keep_release(workspace, previous, workspace.database, b"")
    assert "45 revised values in inbox/environment/pdo.dat." in changes.lines


def test_small_negative_days_are_kept_but_never_a_negative_year(tmp_path):
    def counts(*days):
        lines = "".join(f"A,coho,2020-09-1{i},{count}\n" for i, count in enumerate(days))
        return read(tmp_path, "stock,species,date,count\n" + lines, "weir_counts")

    assert "net movement downstream" in counts(10, -2).notices[0].text
    for days in ((1, -2), (900, -500)):
        with pytest.raises(Exception, match=r"row 3.*negative"):
            counts(*days)


def test_readings_finer_than_a_day_are_averaged(tmp_path):
    lines = "datetime,Temp (F)\n2020-01-01 00:00,32\n2020-01-01 12:00,50\n2020-01-02 00:00,68\n"
    rows = read(tmp_path, lines, "environment").rows
    assert rows[["series", "value", "unit"]].to_numpy().tolist() == [
        ["Temp", 5, "degC"],
        ["Temp", 20, "degC"],
    ]


def test_a_wide_sheets_blank_within_the_season_is_a_day_not_counted(tmp_path):
    lines = "Day,2020,2021\n1-Jul,,1\n2-Jul,5,\n3-Jul,6,3\n4-Jul,,\n"
    rows = read(tmp_path, lines, "weir_counts", values={"stock": "A", "species": "pink"}).rows
    assert list(zip(rows["date"].dt.strftime("%y%d"), rows["count"].fillna(-1), strict=True)) == [
        ("2002", 5),
        ("2003", 6),
        ("2101", 1),
        ("2102", -1),
        ("2103", 3),
    ]


def test_a_brood_tables_ages_are_kept_only_where_they_add_up(tmp_path):
    def ages(*recruits):
        lines = "BY,Esc,Recruits,1.2,2.1,1.3\n2000,9,{},1,2,4\n2001,9,{},5,,0\n".format(*recruits)
        return read(tmp_path, lines, "brood_tables", values={"stock": "A", "species": "coho"}).rows[
            "recruits_at_age"
        ]

    assert ages(7, "").tolist() == ["4:3 5:4", "4:5"]
    assert ages(70, "").isna().all()


def test_snake_river_fall_chinook_do_not_replace_themselves_without_hatchery_fish(
    everything, shared
):
    """Against a plain sum, by brood, of NOAA's spawners times their share of wild fish and of each age."""
    sps = pd.read_csv(next((shared / "data/escapement").glob("SPS*")), na_values=[-99])
    sps = sps[sps["ESU"].str.contains("Snake River Fall")].set_index("Year")
    shares = sps[[f"Age {age} Returns" for age in range(1, 8)]].fillna(0)
    shares = shares.div(shares.sum(axis=1), axis=0).set_axis(range(1, 8), axis=1)
    wild = shares.loc[:, shares.any()].mul(sps["Spawners"] * sps["FracWild"], axis=0)
    recruits = sum(fish.set_axis(fish.index - age) for age, fish in wild.items()).dropna()
    (name,) = sps["NWR Population Name"].unique()
    broods = frame(everything, "from marts.brood_years where recruits_per_spawner is not null")
    broods = broods[broods["stock"] == name].set_index("brood_year")
    assert broods["recruits"].to_dict() == pytest.approx(recruits[broods.index].to_dict())
    assert broods["recruits"].sum() / broods["spawners"].sum() == pytest.approx(0.74, abs=0.005)
