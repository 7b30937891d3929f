import re
import shutil
from contextlib import suppress
from urllib.parse import quote

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.flows.small import ODD_NAME
from tests.processes import wait_for
from tests.reports.browsing import (
    CHROMIUM,
    FOLLOW_ADDRESS_JS,
    LIST_CLIPPED_JS,
    WAIT_UNTIL_DRAWN_JS,
    launch_chromium,
    serve_page,
    wait_for_page_text,
)
from tests.support import broodline, write
from warehouse.database import writing
from warehouse.notices import Code, Notice, Severity
from warehouse.releases.store import Release

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
expect.set_options(timeout=30_000)


@pytest.fixture
def page():
    """Yield a browser page. The test fails on any script error, or any request beyond 127.0.0.1."""
    errors = []
    with launch_chromium() as browser:
        page = browser.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on(
            "request",
            lambda r: (
                r.url.startswith(("http://127.0.0.1", "data:", "blob:")) or errors.append(r.url)
            ),
        )
        yield page
    assert errors == []


def choose(page, name):
    """Choose a stock or an analysis from the drop-down list, and wait for its view."""
    option = page.get_by_role("option").filter(has_text=re.compile(f"^{name}( |$)")).first

    def try_to_choose():
        """Open the list and click the option. Return None if a scroll or a redraw closed the list first."""
        page.get_by_role("combobox").click()
        page.get_by_role("combobox").fill(name)
        with suppress(PlaywrightTimeout):
            option.click(timeout=3000)
            return True

    wait_for(try_to_choose, 40)
    expect(page.locator(".bl-title")).to_have_text(name)
    wait_for_page_text(page)
    expect(page.locator(".bl-finding").first).to_be_visible()


def symbol(page, name):
    """A stock's symbol on the map, by its label for screen readers."""
    return page.get_by_label(f"{name}: ").and_(page.locator("path"))


@pytest.fixture(scope="module")
def url(demo, tmp_path_factory):
    with serve_page(demo, tmp_path_factory.mktemp("page") / "page.log") as served:
        yield served


def test_the_summary_filters_and_opens_a_stock_from_the_table_and_the_map(url, page):
    page.goto(url)
    text = wait_for_page_text(page)
    assert "Red: Simulated Hemlock Creek, Simulated Spruce River." in text
    assert re.search(r"(?s)In progress. Simulated Alder River.*chance of meeting the goal", text)
    assert page.locator(".bl-value").all_inner_texts() == ["▼ 3", "◆ 2", "● 8", "■ 24"]
    symbol(page, "Simulated Spruce River").click()
    expect(page.locator(".bl-title")).to_have_text("Simulated Spruce River")
    expect(page.locator(".bl-value").first).to_have_text("▼ Red")
    wait_for_page_text(page)
    page.go_back()
    expect(symbol(page, "Simulated Alder River")).to_be_visible()
    page.get_by_role("combobox", name="Status").click()
    page.get_by_role("option", name="Red", exact=True).click()
    page.keyboard.press("Escape")
    expect(page.locator(".bl-caveat")).to_have_text("The filters leave 3 of 37 stocks.")
    expect(symbol(page, "Simulated Alder River")).to_have_count(0)
    page.get_by_role("textbox", name="Search").fill("hemlock")
    page.keyboard.press("Enter")
    page.wait_for_url("**status=red&search=hemlock")
    grid = page.locator("[data-testid=stDataFrame]")
    # For a moment the old table and the new are both there. The new one has one row.
    wait_for(lambda: grid.evaluate_all("grids => grids.length == 1 && grids[0].offsetHeight < 100"))
    wait_for_page_text(page)
    grid.locator("canvas").first.wait_for()
    grid.click(position={"x": 60, "y": 52}, delay=100)
    expect(page.locator(".bl-title")).to_have_text("Simulated Hemlock Creek")
    wait_for_page_text(page)
    page.go_back()
    expect(page.get_by_role("textbox", name="Search")).to_have_value("hemlock")


def test_a_stocks_tabs_downloads_and_a_misspelt_name(url, page):
    page.goto(f"{url}/stock?stock=uppermost fraser")
    assert "The checks question its data:\nRecruits per spawner are" in wait_for_page_text(page)
    choose(page, "Simulated Birch Lake")
    page.get_by_role("tab", name="Data").click()
    page.wait_for_url("**stock=Simulated+Birch+Lake&species=sockeye&tab=data")
    expect(page.locator("[data-testid=stMain]")).to_contain_text("Brood table")
    wait_for_page_text(page)
    with page.expect_download() as download:
        page.locator("[data-testid=stDownloadButton] button:visible").first.click()
    assert download.value.suggested_filename == "simulated_birch_lake_sockeye_brood_table.csv"
    assert download.value.path().read_text("utf-8-sig").startswith("brood_year,spawners,recruits")
    fold = page.locator("[data-testid=stExpander]", has_text="The files that name this stock")
    expect(fold.locator("[data-testid=stDataFrame]")).to_have_count(0)
    fold.locator("summary").click()
    # The button moves while the table above it is drawn, and a click could miss it.
    fold.locator("canvas").first.wait_for()
    wait_for_page_text(page)
    with page.expect_download() as download:
        fold.get_by_role("button", name="Download CSV").press("Enter")
    assert "simulated_basin.csv" in download.value.path().read_text("utf-8-sig")
    page.goto(f"{url}/stock?stock=Uppermost Frazer")
    expect(page.locator(".bl-caveat")).to_contain_text('Did you mean "Uppermost Fraser (pink)"')
    expect(page.locator(".bl-title")).to_have_count(0)


VIEWS = {
    "?species=Chinook&region=Nowhere": '"Nowhere" is not in this release',
    "compare?species=sockeye&measure=absolute&stocks=Auke Creek": "Auke Creek: Green in 2013 (old)",
    "stock?stock=Simulated Alder River&tab=in_season": "The projection on this date in past years",
    "stock?stock=Simulated Cedar Creek&tab=harvest_rules": "Catch against risk",
    "stock?stock=Simulated Heron Hatchery": "by brood: observed",
    "health": "Check these figures against their source",
    "tables?table=marts.brood_years": "Example queries",
    "analysis?analysis=simulated_curves": "Reference points of each stock",
    "analysis?analysis=simulated_south_goals": "The year effect that the stocks share",
    "analysis?analysis=simulated_forecasts": "Beside other forecasters",
    "analysis?analysis=simulated_north_trends": "Where stocks follow trend 1",
    "analysis?analysis=simulated_weir": "The marine stage",
    "analysis?analysis=simulated_tags": "Each hatchery's quadratic coefficient",
    "analysis?analysis=simulated_parr": "Where productivity varies",
    "analysis?analysis=simulated_dam_removal": "The matrix of straying",
    "analysis?analysis=simulated_creek_flow": "mean flow, estimated and gauged",
}


def test_every_view_opens_by_its_address_and_fits_a_phone(url, page):
    page.set_viewport_size({"width": 390, "height": 800})
    for number, (address, words) in enumerate(VIEWS.items()):
        if number:
            page.evaluate(FOLLOW_ADDRESS_JS, f"{url}/{address}")
        else:
            page.goto(f"{url}/{address}")
        expect(page.locator("[data-testid=stMain]")).to_contain_text(words)
        assert "`" not in wait_for_page_text(page)
        page.evaluate(WAIT_UNTIL_DRAWN_JS)
        assert page.evaluate(LIST_CLIPPED_JS) == [], address


def test_an_empty_workspace_then_a_release_with_odd_names_and_a_failed_fit(small, page, tmp_path):
    folder = tmp_path / "empty"
    broodline("init", folder)
    shutil.copyfile(small / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute(
            "update results.fits set status = 'failed', message = 'It *died*.' where stock = 'Plain';"
            "update marts.stocks set latitude = 49 + len(stock) / 20, longitude = -124, region = stock"
        )
    with serve_page(folder, tmp_path / "page.log") as url:
        page.goto(f"{url}/stock?stock={quote(ODD_NAME)}")
        assert "Nothing is published yet" in wait_for_page_text(page)
        (tmp_path / "warehouse.duckdb").replace(folder / "warehouse.duckdb")
        expect(page.locator(".bl-title")).to_have_text(ODD_NAME)
        expect(page.locator(".bl-finding").first).to_contain_text(ODD_NAME)
        markup = page.locator("b, em, a[href$='y']:not([data-testid=stTopNavLink])")
        expect(markup).to_have_count(0)
        page.evaluate(FOLLOW_ADDRESS_JS, f"{url}/compare")
        expect(page.locator("[data-testid=stMain]")).to_contain_text(f"{ODD_NAME}: ")
        expect(markup).to_have_count(0)
        page.evaluate(FOLLOW_ADDRESS_JS, f"{url}/?region={quote(ODD_NAME)}")
        expect(page.get_by_text("The filters leave 1 of 3 stocks.")).to_be_visible()
        symbol(page, ODD_NAME).hover()
        expect(page.locator("#vg-tooltip-element")).to_contain_text(ODD_NAME)
        expect(markup).to_have_count(0)
        symbol(page, ODD_NAME).click()
        expect(page.locator(".bl-title")).to_have_text(ODD_NAME)
        page.evaluate(FOLLOW_ADDRESS_JS, f"{url}/stock?stock=Plain")
        expect(page.locator(".bl-problem")).to_contain_text("no current results. It *died*.")


def test_a_failed_refresh_shows_on_a_bookmark_and_hides_no_standing_problem(moved, page, tmp_path):
    (record,) = moved.glob(".broodline/releases/*/release.json")
    release = Release.read(record.parent)
    release.notices.append(Notice(Code.NO_DATA, "x.csv", severity=Severity.REFUSAL))
    release.write(record.parent)
    broodline("refresh", "-w", write(moved, {"broodline.toml": "oops"}), expect=1)
    # A release built by an earlier version does not have this table.
    with writing(moved / "warehouse.duckdb") as connection:
        connection.execute("drop table ops.flagged_stocks")
    with serve_page(moved, tmp_path / "page.log") as url:
        page.goto(f"{url}/stock?stock=Plain")
        assert "The last refresh published nothing" in wait_for_page_text(page)
        for address in ("", "health"):
            page.goto(f"{url}/{address}")
            assert {"is not valid TOML", "Refused x.csv."} == set(
                re.findall(r"is not valid TOML|Refused x\.csv\.", wait_for_page_text(page))
            )
