import base64
import html
import re

import openpyxl
import pandas as pd
import pytest

from reports.wording import format_number
from tests.flows.small import ODD_NAME
from tests.support import broodline, frame


def test_tables_keep_formula_like_text_as_text(small, tmp_path):
    for output in ("t.csv", "t.parquet", "t.xlsx"):
        done = broodline("export", tmp_path / output, "--table", "marts.brood_years", "-w", small)
        assert done.stderr == ""
    assert "does not write" in broodline("export", tmp_path / "t.pdf", "-w", small, expect=1).stderr
    ours = frame(small, "from marts.brood_years")
    assert pd.read_parquet(tmp_path / "t.parquet")["stock"].tolist() == ours["stock"].tolist()
    csv = pd.read_csv(tmp_path / "t.csv")
    assert csv["stock"][0] == "'" + ODD_NAME
    pd.testing.assert_series_equal(csv["recruits"], ours["recruits"])
    cell = openpyxl.load_workbook(tmp_path / "t.xlsx")["marts.brood_years"]["A2"]
    assert (cell.value, cell.data_type) == (ODD_NAME, "s")


def test_by_default_every_mart_and_result_is_written(small, tmp_path):
    written = broodline("export", tmp_path / "all", "-w", small).stdout.splitlines()
    assert len(written) == len(
        frame(small, "from duckdb_tables() where schema_name in ('marts', 'results')")
    )
    assert (
        'Did you mean "Plain"?'
        in broodline("export", tmp_path, "--stock", "Plane", "-w", small, expect=1).stderr
    )


def test_a_report_stands_alone_and_escapes_names(small, tmp_path):
    broodline("export", tmp_path / "r.html", "--stock", ODD_NAME, "-w", small)
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert html.escape(ODD_NAME) in report
    assert not re.search(r"<script|<b>|<link|https?:", report)
    charts = [base64.b64decode(source).decode() for source in re.findall(r'base64,([^"]+)', report)]
    assert any("Recruits" in svg and "Spawners" in svg for svg in charts)


def test_a_report_of_a_whole_analysis(demo, tmp_path):
    broodline("export", tmp_path / "r.html", "--analysis", "simulated_trends", "-w", demo)
    assert "Loadings on trend 1" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (78204.2, "78,200"),
        (0.426918, "0.427"),
        (-1.5, "-1.5"),
        (5.459e-6, "5.46e-06"),
        (100, "100"),
    ],
)
def test_figures_in_sentences(value, shown):
    assert format_number(value) == shown
