"""Redraws the manual's pictures from a demo workspace: `python -m docs.pictures DEMO`. It needs Chromium."""

import io
import sys
import tempfile
from pathlib import Path

import vl_convert
from PIL import Image

from reports.blocks import Chart, Row
from reports.results import Results
from reports.views.analysis import build_analysis_blocks, build_fit_details
from tests.reports.browsing import WAIT_UNTIL_DRAWN_JS, launch_chromium, serve_page
from warehouse.database import Connection, open_read_only

PICTURES = Path(__file__).with_name("pictures")
WIDTH_PX = 640
CHARTS = {
    "stock-recruit": ("simulated_curves", "Simulated Hemlock Creek", "Median recruits"),
    "state-space": ("simulated_goals", "Simulated Cedar Creek", "Median recruits"),
    "harvest-rules": ("simulated_rules", "Simulated Cedar Creek", "Catch against risk"),
    "forecast": ("simulated_forecasts", "Simulated Alder River", "Each year's forecast"),
    "in-season": ("simulated_in_season", "Simulated Alder River", "The season"),
    "dfa": ("simulated_trends", None, "Where stocks follow trend 1"),
    "life-stage": ("auke", "Auke Creek", "Where the variance"),
    "cwt-survival": ("simulated_tags", None, "SIMULATED COAST"),
    "juvenile-survival": ("simulated_parr", None, "Where productivity varies"),
    "recolonization": ("simulated_dam_removal", None, "Simulated Tansy Upper Basin"),
    "flow-from-rain": ("simulated_creek_flow", None, "spring: mean flow"),
}
"""For each model's page: the analysis, any stock, and how the chart's title starts."""


def save(name: str, png: bytes) -> None:
    """Keep a picture in 256 colours, at a third of its size."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(
        PICTURES / f"{name}.png", optimize=True
    )


def find_chart(connection: Connection, analysis: str, stock: str | None, title: str) -> Chart:
    blocks = build_analysis_blocks(Results(connection, analysis))
    if stock:
        query = "select species from marts.stocks where stock = ?"
        ((species,),) = connection.execute(query, [stock]).fetchall()
        blocks = build_fit_details(Results(connection, analysis, stock, species))
    parts = (part for one in blocks for part in (one.charts if isinstance(one, Row) else [one]))
    return next(part for part in parts if isinstance(part, Chart) and part.title.startswith(title))


def draw_charts(demo: Path) -> None:
    with open_read_only(demo / "warehouse.duckdb") as connection:
        for page, (analysis, stock, title) in CHARTS.items():
            chart = find_chart(connection, analysis, stock, title)
            spec = chart.spec | {
                "width": WIDTH_PX,
                "autosize": {"type": "fit-x", "contains": "padding"},
                "title": {"text": stock or analysis, "subtitle": chart.title, "anchor": "start"},
            }
            picture = vl_convert.vegalite_to_png(spec, allowed_base_urls=[])
            save(page, picture)


def photograph_page(demo: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        serve_page(demo, Path(scratch) / "log") as url,
        launch_chromium() as browser,
    ):
        for name, address, height in (
            ("summary", "", 1500),
            ("stock", "stock?stock=Simulated Hemlock Creek", 1060),
        ):
            page = browser.new_page(viewport={"width": 1200, "height": height})
            page.goto(f"{url}/{address}")
            page.evaluate(WAIT_UNTIL_DRAWN_JS)
            page.wait_for_timeout(2000)
            save(name, page.screenshot())


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    draw_charts(Path(sys.argv[1]))
    photograph_page(Path(sys.argv[1]))
