import subprocess
import sys

import pytest

from models_py import MODELS
from reports.cookbook import recipes
from tests.support import fenced, frame


def test_the_demo_runs_every_model_and_prints_its_findings(demo):
    fits = frame(demo, "from results.fits")
    assert set(fits.loc[fits["status"] == "ok", "model"]) == {*MODELS, "flow_from_rain"}
    assert "failed" not in set(fits["status"])
    printed = demo.with_name("demo.out").read_text()
    assert all(f"\n{name} (" in printed for name in fits["analysis"])
    assert "page --workspace" in printed


def test_the_demo_stays_on_loopback(demo):
    fence = demo.with_name("fence")
    # The command itself, Prefect's server, dbt and a worker at least.
    assert len((fence / "watched").read_text().split()) >= 4
    assert not (fence / "attempts").exists()


def test_the_fence_would_notice(tmp_path):
    # The audit event alone is raised: nothing is looked up or sent.
    code = "import sys; sys.audit('socket.getaddrinfo', 'beyond.invalid', 80, 0, 0, 0)"
    done = subprocess.run([sys.executable, "-c", code], env=fenced(tmp_path), capture_output=True)
    assert done.returncode == 1
    assert "beyond.invalid" in (tmp_path / "attempts").read_text()


def test_every_table_and_column_is_described(demo):
    for listing in ("duckdb_tables()", "duckdb_columns()"):
        rows = frame(demo, f"from {listing} where database_name = 'warehouse'")
        assert len(rows) > 30
        assert rows[rows["comment"].isna()].to_dict("records") == []


@pytest.mark.parametrize("recipe", recipes(), ids=lambda recipe: recipe.question)
def test_each_cookbook_query_answers_on_the_demo(demo, recipe):
    assert len(frame(demo, recipe.sql))


def test_the_fraser_says_that_its_harvest_rate_is_a_constant(demo):
    fits = frame(demo, "from results.fits where analysis = 'fraser_constant_harvest'")
    assert "One harvest rate, 77%" in fits["message"][0]


def test_the_file_is_in_the_format_that_duckdb_1_0_reads(demo):
    # The header has a checksum, "DUCK", and the storage version, which is 64 for 1.0.
    assert (demo / "warehouse.duckdb").read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")
    columns = frame(demo, "from duckdb_columns() where database_name = 'warehouse'")
    assert not columns["data_type"].str.contains(r"\[|STRUCT|MAP|VARIANT").any()
