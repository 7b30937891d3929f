"""The views print the stored findings, and still draw a release that has none."""

import re
import shutil

import altair as alt
import pytest

from models_py import MODELS
from reports.blocks import Chart, Row, TableBlock, Terms, Text, TextStyle, Tiles
from reports.labels import MODEL_TITLES
from reports.markup import render
from reports.overview import read_overview
from reports.tables import prepare_table
from reports.views import analysis, stock
from tests.support import frame
from warehouse.database import open_read_only, writing
from warehouse.results import OUTPUTS


def build_views(connection):
    """Yield the name and the blocks of every analysis, and of four stocks."""
    for name in analysis.list_analyses(connection)["analysis"]:
        yield name, list(analysis.build_analysis_view(connection, name))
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


def list_charts(blocks):
    for block in blocks:
        yield from block.charts if isinstance(block, Row) else [block] * isinstance(block, Chart)


def drawn_values(chart, group):
    """The rows of a chart that have this entry in its legend."""
    return [
        row for rows in chart.spec["datasets"].values() for row in rows if row.get("group") == group
    ]


def test_a_stock_opens_on_the_stored_status_benchmarks_forecast_and_projection(views, demo):
    blocks = views[0]["Simulated Alder River"]
    query = "from results.estimates where stock = 'Simulated Alder River' and selected"
    stored = frame(demo, query).drop_duplicates("term").set_index("term")
    tiles = next(block.tiles for block in blocks if isinstance(block, Tiles))
    shown = [float(tile.value.replace(",", "")) for tile in tiles if tile.value[0].isdigit()]
    wanted = stored["estimate"][["recent_spawners", "forecast", "projected_total"]]
    assert (tiles[0].value, shown) == ("Green", pytest.approx(list(wanted), rel=0.005))
    spawners, forecast, season = list(list_charts(blocks))[:3]
    for chart, group, heights in (
        (spawners, "Sgen", [stored["estimate"]["s_gen"]]),
        (spawners, "80% of Smsy", [0.8 * stored["estimate"]["s_msy"]]),
        (spawners, "goal", [27_000, 57_000]),
        (forecast, "forecast", [stored["lower"]["forecast_80"], stored["estimate"]["forecast"]]),
        (season, "goal", [27_000]),
    ):
        assert [row["y"] for row in drawn_values(chart, group)] == pytest.approx(heights)
    line = [row["y"] for row in drawn_values(season, "projection")][:-2]
    onward = [line[0], line[-1]]
    assert onward == pytest.approx(list(stored["estimate"][["count_to_date", "projected_total"]]))


def test_the_benchmarks_of_pink_salmon_stand_against_their_own_line(views):
    spawners = next(list_charts(views[0]["Auke Creek"]))
    assert {row["year"] % 2 for row in drawn_values(spawners, "odd line")} == {1}
    assert {row["year"] % 2 for row in drawn_values(spawners, "other lines")} == {0}


def test_loadings_and_hatcheries_are_on_maps_and_the_charts_are_valid_vega_lite(views):
    for name, n_maps in (
        ("simulated_trends", 2),
        ("simulated_tags", 2),
        ("Simulated Alder River", 0),
    ):
        charts = list(list_charts(views[0][name]))
        assert sum("projection" in chart.spec for chart in charts) == n_maps
        for chart in charts[:4]:
            alt.LayerChart.validate(chart.spec | {"datasets": {}})


def test_no_view_shows_a_name_from_the_code_and_each_explains_its_terms(views, demo):
    assert set(MODEL_TITLES) == {*MODELS, "flow_from_rain"}
    settings = (demo / "broodline.toml").read_text()
    users_own = set(
        re.findall(r"\w*simulated\w*|(?<=analyses\.)\w+|june_sst|spring_transition", settings)
    )
    for name, blocks in views[0].items():
        words = [chart.title for chart in list_charts(blocks)]
        for block in blocks:
            if isinstance(block, Text | Tiles):
                words.append(re.sub(r"<code>.*?</code>|<.*?>", " ", render(block)))
            elif isinstance(block, TableBlock) and "setting" not in block.rows:
                rows, headings = prepare_table(block)
                cells = rows.drop(columns="path", errors="ignore").select_dtypes(exclude="number")
                words += [block.title, *headings.values(), *map(str, cells.to_numpy().ravel())]
        text = re.sub(r"“.*?”", "", " ".join(words))
        assert set(re.findall(r"\w+_\w+|`|True|False", text)) <= users_own, name
        explained = blocks[-1].meanings if isinstance(blocks[-1], Terms) else {}
        assert ("Smsy" in explained) >= any("Smsy" in one for one in list_findings(blocks)), name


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
        assert read_overview(connection, 2030)["status"].count() == 13
