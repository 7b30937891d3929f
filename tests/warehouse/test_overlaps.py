"""The same fish in two files count once, however each file breaks them down."""

import pytest

from tests.support import frame, load, write

pytestmark = pytest.mark.slow

DAY, YEAR = "X,coho,2020-07-01", "X,coho,2020"
PLAIN = f"stock,species,date,count\n{DAY},100\n"
BY_MARK = f"stock,species,date,clipped,count\n{DAY},yes,30\n{DAY},no,70\n"
BY_ORIGIN = f"stock,species,date,origin,count\n{DAY},{{}},{{}}\n"
AGES = "stock,species,year,age,value\n"
TOTAL_AGES = f"{AGES}{YEAR},4,60\n{YEAR},5,40\n"
EUROPEAN = f"{AGES}{YEAR},1.2,50\n{YEAR},2.1,10\n{YEAR},1.3,40\n"
TAGS = "stock,species,brood_year,released,recovered,age\n"
SURVEY = "stock,species,year,site,area_ha,count,date\n"
TOTALS = {
    "weir_counts": "count",
    "ages": "value",
    "cwt_returns": "recovered",
    "juvenile_surveys": "count",
}


def used(folder, kind):
    column = TOTALS.get(kind, "count")
    return sorted(
        frame(folder, f"select {column} from raw.{kind} where status = 'used'")[column].dropna()
    )


def load_in_turn(folder, kind, texts):
    loaded = None
    for number, text in enumerate(texts):
        loaded, _ = load(write(folder, {f"inbox/{kind}/{9 - number}.csv": text}), loaded)
    return loaded


@pytest.mark.parametrize(
    ("kind", "texts", "figures"),
    [
        ("weir_counts", [PLAIN, BY_MARK], [30, 70]),
        ("weir_counts", [BY_MARK, PLAIN], [30, 70]),
        ("weir_counts", [BY_MARK.replace(",no,", ",,"), BY_MARK], [30, 70]),
        ("weir_counts", [PLAIN, BY_MARK.replace("30", "")], [100]),
        ("weir_counts", [PLAIN + "X,coho,2020-07-02,5\n", BY_MARK], [5, 30, 70]),
        ("weir_counts", [BY_MARK, BY_ORIGIN.format("wild", 100)], [100]),
        ("weir_counts", [BY_ORIGIN.format("wild", 8), BY_ORIGIN.format("hatchery", 9)], [8, 9]),
        ("weir_counts", [BY_ORIGIN.format("wild", 8), f"stock,species,date,origin,clipped,count\n{DAY},h,y,9\n"], [8, 9]),
        (
            "annual_counts",
            [f"stock,species,year,stage,count\n{YEAR},smolt,9\n", f"stock,species,year,stage,origin,count\n{YEAR},smolt,w,4\n{YEAR},smolt,h,5\n"],
            [4, 5],
        ),
        ("ages", [TOTAL_AGES, EUROPEAN], [10, 40, 50]),
        ("ages", [EUROPEAN, f"{AGES}{YEAR},4,0.6\n{YEAR},5,0.4\n"], [10, 40, 50]),
        ("ages", [f"{AGES}{YEAR},4,60\n", f"{AGES}{YEAR},5,40\n"], [40, 60]),
        ("cwt_returns", [f"{TAGS}{YEAR},900,12,\n", f"{TAGS}{YEAR},900,5,2\n{YEAR},900,7,3\n"], [5, 7]),
        ("juvenile_surveys", [f"{SURVEY}{YEAR},A,1,41,\n", f"{SURVEY}{YEAR},A,1,41,2020-07-30\n"], [41]),
    ],
)  # fmt: skip
def test_files_that_agree_count_once_and_different_fish_are_added(tmp_path, kind, texts, figures):
    loaded = load_in_turn(tmp_path, kind, texts)
    assert (used(tmp_path, kind), loaded.refused, loaded.giving_way) == (figures, [], {})


@pytest.mark.parametrize(
    ("kind", "texts", "kept", "preferred", "words"),
    [
        ("weir_counts", [PLAIN, BY_MARK.replace("70", "75")], [100], [30, 75], "count 105 here, but 100 in"),
        ("weir_counts", [PLAIN, BY_ORIGIN.format("hatchery", 9)], [100], [9], "put them in one file"),
        ("ages", [TOTAL_AGES, EUROPEAN.replace("50", "20")], [40, 60], [10, 20, 40], "42.9% at age 4, 57.1% at age 5 here, but 60.0% at age 4"),
        ("ages", [EUROPEAN, f"{AGES}{YEAR},4,0.3\n{YEAR},6,0.7\n"], [10, 40, 50], [0.3, 0.7], "30.0% at age 4"),
        ("ages", [TOTAL_AGES, f"{AGES}{YEAR},1.4,12\n"], [40, 60], [12], "100.0% at age 6"),
    ],
)  # fmt: skip
def test_a_breakdown_that_disagrees_is_refused_unless_it_has_priority(
    tmp_path, kind, texts, kept, preferred, words
):
    loaded = load_in_turn(tmp_path, kind, texts)
    assert used(tmp_path, kind) == kept
    assert words in str(loaded.refused[0].notice)
    write(
        tmp_path,
        {
            "broodline.toml": f'sources = [{{ kind = "{kind}", path = "inbox/{kind}/8.csv", priority = 1 }}]'
        },
    )
    assert load(tmp_path, loaded)[0].refused == []
    assert used(tmp_path, kind) == preferred


def test_a_total_agrees_with_its_parts_in_two_files(tmp_path):
    texts = [BY_ORIGIN.format("wild", 60), BY_ORIGIN.format("hatchery", 40), PLAIN]
    assert load_in_turn(tmp_path, "weir_counts", texts).refused == []
    assert used(tmp_path, "weir_counts") == [40, 60]


@pytest.mark.parametrize(
    ("name", "series"),
    [
        *(
            (name, ["flow"])
            for name in ("flow (1)", "flow(2)", "flow - Copy", "flow copy 2", "Copy of flow")
        ),
        *((name, ["flow", name]) for name in ("flow (2024)", "flow 2", "microscopy")),
    ],
)
def test_a_second_download_of_a_series_extends_it(tmp_path, name, series):
    days = "date,value\n2020-01-01,5\n"
    files = {
        "inbox/environment/flow.csv": days,
        f"inbox/environment/{name}.csv": days + "2020-01-02,6\n",
    }
    load(write(tmp_path, files))
    rows = frame(tmp_path, "from raw.environment where status = 'used'")
    assert (sorted(set(rows["series"])), len(rows)) == (series, 1 + len(series))
