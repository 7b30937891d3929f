"""The views print the stored findings, and still draw a release that has none."""

import shutil

import pytest

from reports.blocks import TableBlock, Text, TextStyle
from reports.page.summary import OVERVIEW_SQL
from reports.results import Results
from reports.views import analysis, stock
from warehouse.database import open_read_only, writing
from warehouse.results import OUTPUTS


def build_views(connection):
    """Yield the name and the blocks of every analysis, and of four stocks."""
    for name in analysis.list_analyses(connection)["analysis"]:
        yield name, list(analysis.build_analysis_blocks(Results(connection, name)))
    for name, species in (
        ("Auke Creek", "pink"),
        ("Simulated Alder River", "sockeye"),
        ("Simulated Gull Creek", "pink"),
        ("Simulated Heron Hatchery", "coho"),
    ):
        yield name, list(stock.build_stock_blocks(connection, name, species))


def list_findings(blocks):
    """Return each paragraph of the blocks that are styled as findings."""
    texts = [
        block.text
        for block in blocks
        if isinstance(block, Text) and block.style == TextStyle.FINDING
    ]
    return [paragraph for text in texts for paragraph in text.split("\n\n")]


@pytest.fixture(scope="module")
def views(demo):
    with open_read_only(demo / "warehouse.duckdb") as connection:
        stored = connection.sql("select detail from results.verdicts").df()["detail"]
        return dict(build_views(connection)), set(stored)


def test_every_headline_shown_is_a_stored_one(views):
    drawn, stored = views
    for name, blocks in drawn.items():
        assert list_findings(blocks), name
        assert set(list_findings(blocks)) <= stored, name


def test_the_papers_tables_are_shown(views):
    def tables(name):
        return {
            block.title: block.rows for block in views[0][name] if isinstance(block, TableBlock)
        }

    weir = tables("simulated_weir")
    assert len(weir["Screening in the marine stage"]) == 4
    assert len(weir["Correlations of the freshwater covariates"]) == 6
    side_by_side = tables("simulated_trends")["Each analysis"]
    assert side_by_side[["analysis", "stocks"]].to_numpy().tolist() == [
        ["simulated_trends", 6],
        ["simulated_north_trends", 3],
    ]


def test_a_release_without_headlines_or_brood_lines_is_still_drawn(demo, tmp_path):
    shutil.copyfile(demo / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute("""
            delete from results.verdicts where subject not in
                ('status', 'goal', 'in_season', 'honest_forecasts', 'before_harvest', 'after_harvest');
            delete from results.estimates where term similar to '(variance_share|p_status|first_comp).*';
            delete from results.series where quantity in ('marine_survival', 'juveniles_per_spawner');
            alter table results.verdicts drop column term""")
        for table in OUTPUTS:
            connection.execute(f"alter table results.{table} drop column brood_line")
        for name, blocks in build_views(connection):
            assert set(list_findings(blocks)) == {analysis.NO_FINDINGS}, name
        assert connection.sql(OVERVIEW_SQL).df()["status"].count() == 7
