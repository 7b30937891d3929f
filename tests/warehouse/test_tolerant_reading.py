"""The same rows, however the table was saved; and a clear refusal where it cannot be known."""

import datetime as dt
import gzip
import io
import random
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from tests.support import read
from tests.warehouse.test_hard_files import CASES, FOLDER
from tests.warehouse.test_reshaping import RESHAPED
from warehouse.errors import Refusal
from warehouse.kinds import KINDS
from warehouse.reading import bulk, limits

SAMPLES = {
    kind.name: [line.split(",") for line in kind.template.splitlines()] for kind in KINDS.values()
}
SAMPLES["weir_counts"] = [
    ["stock", "species", "date", "count"],
    ["Rivière Noire", "sockeye", "2020-07-01", "1234"],
    ["Rivière Noire", "sockeye", "2020-07-14", "12.5"],
    ["Rivière Noire", "sockeye", "2020-07-15", ""],
]


def text(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def typed(cell):
    if cell[:1] not in ("", "0") and cell.replace(".", "", 1).isdigit() and cell != "5.0":
        return float(cell)
    return dt.date.fromisoformat(cell) if cell.count("-") == 2 else cell


def xlsx(rows, *more_sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for number, sheet in enumerate((rows, *more_sheets)):
        page = book.create_sheet(f"Page {number}")
        for row in sheet:
            page.append([typed(cell) for cell in row])
    book.save(saved)
    return saved.getvalue()


def xls(rows):
    book, saved = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            page.write(i, j, typed(cell))
    book.save(saved)
    return saved.getvalue()


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return saved.getvalue()


SAVED = {
    "byte-order mark": lambda r: text(r).encode("utf-8-sig"),
    "utf-16": lambda r: text(r, "\t", "\r\n").encode("utf-16"),
    "unmarked utf-16": lambda r: text(r).encode("utf-16-le"),
    "windows-1252": lambda r: text(r).encode("cp1252"),
    "mixed encodings": lambda r: text(r[:2]).encode() + text(r[2:]).encode("cp1252"),
    "bare CR": lambda r: text(r, end="\r").encode(),
    "semicolons": lambda r: ("sep=;\n" + text(r, ";")).encode(),
    "title and footer": lambda r: (
        f"Annual report\n\n{text(r)}\n,,,\nSource: the weir, 2021\n".encode()
    ),
    "row of dashes": lambda r: text([r[0], ["-"] * len(r[0]), *r[1:]]).encode(),
    "repeated header": lambda r: text([*r[:2], r[0], *r[2:]]).encode(),
    "shouted headings": lambda r: text(
        [[f" {h.upper().replace('_', ' ')} " for h in r[0]], *r[1:]]
    ).encode(),
    "NA for blank": lambda r: text([[cell or "NA" for cell in row] for row in r]).encode(),
    "columns reversed": lambda r: text([row[::-1] for row in r]).encode(),
    "gzip": lambda r: gzip.compress(text(r).encode()),
    "zip": lambda r: zipped(data=text(r)),
    "xlsx": lambda r: xlsx([["A title"], [], *r], [["Read me first"]]),
    "xls": xls,
}


@pytest.mark.parametrize("way", SAVED)
def test_every_kind_reads_the_same_however_it_is_saved(tmp_path, way):
    for kind, rows in SAMPLES.items():
        clean, saved = (
            read(tmp_path, content, kind).rows for content in (text(rows), SAVED[way](rows))
        )
        names = KINDS[kind].names
        assert saved[names].to_csv() == clean[names].to_csv(), kind


def broods(tmp_path, lines, **options):
    rows = read(
        tmp_path, lines, "brood_tables", values={"stock": "A", "species": "coho"}, **options
    ).rows
    return rows[["brood_year", "spawners", "recruits"]].astype(float).fillna(-1).to_numpy().tolist()


@pytest.mark.parametrize(
    "lines",
    [
        'BY,Esc,Recruits\n1999,"1,234",2.5\n2000,50,-99\n',
        "Brood Yr.;Spawners;Recruits\n1999;1.234;2,5\n2000;50;-\nTotal;1.284;2,5\n",
        "brood_year\tspawners\trecruits\n99\t1 234\t2.5\n00\t50\tNA\n\t1284\t2.5\n",
    ],
)
def test_numbers_years_and_totals_as_people_type_them(tmp_path, lines):
    assert broods(tmp_path, lines) == [[1999, 1234, 2.5], [2000, 50, -1]]


def test_an_ambiguous_comma_is_settled_by_the_setting_it_names(tmp_path):
    lines = "brood_year;spawners;recruits\n1999;1,234;7\n"
    with pytest.raises(Refusal, match=r'row 2, column "spawners".*ambiguous.*`decimal = '):
        broods(tmp_path, lines)
    assert broods(tmp_path, lines, decimal=".") == [[1999, 1234, 7]]
    assert broods(tmp_path, lines, decimal=",", scale={"spawners": 1000}) == [[1999, 1234, 7]]


def test_the_order_of_a_date_comes_from_evidence_or_the_settings(tmp_path):
    def first_day(days, **options):
        lines = "stock,species,date,count\n" + "".join(f"A,pink,{day},1\n" for day in days)
        return str(read(tmp_path, lines, "weir_counts", **options).rows["date"][0].date())

    assert first_day(["06/07/2020", "13/07/2020"]) == "2020-07-06"
    assert first_day(["06/07/2020", "06/13/2020"]) == "2020-06-07"
    assert first_day(["06/07/2020"], date_order="dmy") == "2020-07-06"
    with pytest.raises(Refusal, match=r"ambiguous.*date_order"):
        first_day(["06/07/2020", "06/08/2020"])
    with pytest.raises(Refusal, match="row 3"):
        first_day(["13/07/2020", "07/14/2020"], date_order="dmy")


HEAD = "stock,species,year,escapement,harvest\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEAD, "no rows"),
        (HEAD + "A,coho,2000,NA,NA\n", "nothing but missing"),
        ("stock,species,year\nA,coho,2000\n", "row 1: has no escapement column"),
        (
            HEAD + "A,coho,2000,5,1\nA,coho,2001,-5,1\n",
            'row 3, column "escapement": "-5" is negative',
        ),
        (
            HEAD + "A,coho,2000,5,1\nA,coho,2001,about 6,1\n",
            'row 3, column "escapement".*not a number',
        ),
        (HEAD + "A,coho,2000,5,1\n,coho,2001,6,1\n", 'row 3, column "stock".*blank'),
        (HEAD + "A,coho,20001,5,1\n", "is above 2200"),
        (HEAD + "A,sockey,2000,5,1\n", 'close to "sockeye"'),
        (HEAD + "A,coho,2000,1,234,7\n", "row 2: has 6 cells"),
        (HEAD + "A,coho,2000,500,1\nA,coho,2001,5", "row 3: has 4 cells"),
        (HEAD + 'A,coho,2000,5,"1\nA,coho,2001,6,1\n', "quotation mark"),
        (HEAD + "A,coho,2000,5,1\na ,Coho,2000,6,1\n", "row 3:.*also in row 2.*`skip_rows"),
        ("stock,species,year,escapement,Escapement\nA,coho,2000,5,6\n", "2 different columns"),
        ("<html><body>503 Service Unavailable</body></html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor a workbook"),
        (gzip.compress((HEAD * 50).encode())[:-12], "cut short"),
        ((HEAD + "Большая,coho,2000,5,1\n").encode("cp1251"), "`encoding"),
        (HEAD + "A" * 40_000 + ",coho,2000,5,1\n", "longer than the limit"),
        ("a," * 3000 + "a\n", "3,001 columns"),
        (gzip.compress(b"0" * 40_000_000), "over the limit"),
        (xlsx(SAMPLES["escapement"], SAMPLES["escapement"]), "several sheets.*`sheet = "),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_refused_by_name_with_the_place(tmp_path, content, message):
    with pytest.raises(Refusal, match=f"^file.csv.*{message}"):
        read(tmp_path, content, "escapement")


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(Refusal, match="its size is over the limit"):
        read(tmp_path, HEAD, "escapement")


def test_equal_rows_count_once_and_different_ones_as_told(tmp_path):
    twice = read(tmp_path, HEAD + "A,coho,2000,5,1\n" * 2, "escapement")
    assert twice.rows["escapement"].tolist() == [5]
    assert twice.notices[0].severity == "warning"
    parts = read(
        tmp_path, HEAD + "A,coho,2000,5,1\nA,coho,2000,6,\n", "escapement", repeats="sum"
    ).rows
    assert parts["escapement"].tolist() == [11]
    assert parts["harvest"].tolist() == [1]


def test_a_zip_of_several_files_keeps_each_rows_place(tmp_path):
    content = zipped(a=HEAD + "A,coho,2000,5,1\n", b=HEAD + "\nA,coho,2001,6,1\n")
    rows = read(tmp_path, content, "escapement").rows
    assert rows[["source_part", "source_row"]].to_numpy().tolist() == [["a", 2], ["b", 3]]


def test_streaming_and_tolerant_reading_agree(shared, tmp_path, monkeypatch):
    path = shared / "data/cwt/coho/recoveries_1973.csv"
    tables, stream = [], bulk.stream_table
    monkeypatch.setattr(bulk, "stream_table", lambda *a: tables.append(stream(*a)) or tables[-1])
    streamed = read(tmp_path, path, "cwt_recoveries").rows
    assert tables[0] is not None
    monkeypatch.setattr(bulk, "stream_table", lambda *_: None)
    pd.testing.assert_frame_equal(streamed, read(tmp_path, path, "cwt_recoveries").rows)


SEEDS = [(kind, text(rows).encode()) for kind, rows in SAMPLES.items()] + [
    ("environment", b"Title (C)\nYear Jan Feb Mar\n2000 1.5 2 99.99\n2001 1 2 3\n"),
    ("environment", b"2000 2000\n2000" + b" 1.5" * 12 + b"\n-999\nprose\n"),
    ("environment", b"time,sst\nUTC,degree_F\n2000-01-01T00:00:00Z,50\n2000-01-01T06:00:00Z,52\n"),
    ("environment", b"USC00000001200002TMAX" + b"  100   " * 31 + b"\n"),
    (
        "environment",
        b"agency_cd\tsite_no\tdatetime\t1_00060_00003\n5s\t5s\t5d\t5n\nUSGS\t1\t2000-01-01\t5\n",
    ),
    (
        "weir_counts",
        b'{"COLUMNS":["COUNTDATE","FISHCOUNT","COUNTLOCATION","SPECIES"],'
        b'"DATA":[["July, 01 2023 00:00:00",5,"A","Pink"]]}',
    ),
    (
        "weir_counts",
        b"stock,species,Day,2000,2001\nA,pink,9-May,1,2\nA,pink,10-May,,4\n,,Total,1,6\n",
    ),
    ("brood_tables", b"stock,species,BY,Esc,1.2,1.3\nA,coho,2000,5,6,7\nA,coho,2001,5,6,0\n"),
    ("ages", b"stock,species,year,H.1.2,E.1.2\nA,coho,2000,5,6\n"),
    ("escapement", xlsx(SAMPLES["escapement"])),
    ("escapement", zipped(data=text(SAMPLES["escapement"]))),
]
SEEDS += [(cases[0]["kind"], ((FOLDER / name).read_bytes())) for name, cases in CASES.items()]
SEEDS += [(case["kind"], (case["text"].encode())) for case in RESHAPED.values()]
JUNK = [
    b"",
    b",",
    b"\n",
    b'"',
    b";",
    b"\t",
    b" ",
    b"-",
    b".",
    b"0",
    b"9" * 12,
    b"NA",
    b"\xff",
    b"e9",
    b"/",
]


def fuzz(folder, seed, rounds):
    """Damages samples at random. Anything but rows or a refusal is raised."""
    chance, outcomes = random.Random(seed), {"rows": 0, "refused": 0}
    for _ in range(rounds):
        kind, content = chance.choice(SEEDS)
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(content) + 1)
            content = (
                content[:start]
                + chance.choice(JUNK)
                + content[start + chance.choice([0, 1, 4, 12]) :]
            )
        try:
            values = {"stock": "A", "species": "coho"} if "stock" in KINDS[kind].names else {}
            rows = read(folder, content, kind, values=values if chance.random() < 0.8 else {}).rows
            outcomes["rows"] += len(rows) > 0
        except Refusal:
            outcomes["refused"] += 1
        except Exception as error:
            raise AssertionError(f"{kind}: {content!r}") from error
    return outcomes


def test_damaged_files_end_in_rows_or_a_refusal(tmp_path):
    outcomes = fuzz(tmp_path, seed=1, rounds=400)
    assert sum(outcomes.values()) == 400
    assert min(outcomes.values()) > 50
