import re
import shutil
from contextlib import suppress
from urllib.parse import quote

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.flows.small import ODD_NAME
from tests.processes import wait_for
from tests.reports.browsing import CHROMIUM, launch_chromium, serve_page, wait_for_page_text
from tests.support import broodline, frame, write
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


def test_every_view_of_the_demo(demo, page, tmp_path):
    with serve_page(demo, tmp_path / "page.log") as url:
        page.goto(url)
        assert "Simulated Alder River sockeye:" in wait_for_page_text(page)
        page.get_by_role("textbox").fill("cedar")
        page.keyboard.press("Enter")
        page.wait_for_url("**search=cedar")
        grid = page.locator("[data-testid=stDataFrame]")
        # For a moment the old table and the new are both there. The new one has one row.
        is_narrowed = "grids => grids.length == 1 && grids[0].offsetHeight < 100"
        wait_for(lambda: grid.evaluate_all(is_narrowed))
        wait_for_page_text(page)
        grid.locator("canvas").first.wait_for()
        grid.click(position={"x": 60, "y": 52}, delay=100)
        expect(page.locator(".bl-title")).to_have_text("Simulated Cedar Creek")
        wait_for_page_text(page)
        page.go_back()
        expect(page.get_by_role("textbox")).to_have_value("cedar")
        for title, words in (
            ("Data health", "checks passed"),
            ("Tables", "Example queries"),
            ("Stocks", "Download CSV"),
        ):
            page.get_by_role("link", name=title, exact=True).first.click()
            expect(page.locator("[data-testid=stMain]")).to_contain_text(words)
            wait_for_page_text(page)
        choose(page, "Simulated Birch Lake")
        assert "stock=Simulated+Birch+Lake" in page.url
        with page.expect_download() as download:
            page.locator("[data-testid=stDownloadButton] button:visible").first.click()
        assert download.value.suggested_filename == "simulated_birch_lake_sockeye_brood_table.csv"
        assert (
            download.value.path().read_text("utf-8-sig").startswith("brood_year,spawners,recruits")
        )
        fold = page.locator("[data-testid=stExpander]", has_text="The files that name this stock")
        expect(fold.locator("[data-testid=stDataFrame]")).to_have_count(0)
        fold.locator("summary").click()
        with page.expect_download() as download:
            fold.get_by_role("button", name="Download CSV").click()
        assert "simulated_basin.csv" in download.value.path().read_text("utf-8-sig")
        for stock in ("Simulated Alder River", "Simulated Heron Hatchery"):
            choose(page, stock)
        page.goto(f"{url}/stock?stock=Simulated Gull Creek&species=pink")
        assert "The marine stage" in wait_for_page_text(page)
        page.get_by_role("link", name="Analyses", exact=True).first.click()
        analyses = frame(demo, "select analysis from results.fits group by all order by min(rowid)")
        expect(page.locator(".bl-title")).to_have_text(analyses["analysis"][0])
        for name in analyses["analysis"][::-1]:
            choose(page, name)
        page.goto(f"{url}/analysis?analysis=simulated_trends")
        assert "Loadings on trend 1" in wait_for_page_text(page)
        expect(page.locator(".bl-title")).to_have_text("simulated_trends")
        page.goto(f"{url}/stock?stock=uppermost fraser")
        assert (
            "The checks question its data:\nRecruits per spawner are below"
            in wait_for_page_text(page)
        )
        page.goto(f"{url}/stock?stock=Uppermost Frazer")
        expect(page.locator(".bl-caveat")).to_contain_text('Did you mean "Uppermost Fraser (pink)"')
        expect(page.locator(".bl-title")).to_have_count(0)


def test_an_empty_workspace_then_a_release_with_odd_names_and_a_failed_fit(small, page, tmp_path):
    folder = tmp_path / "empty"
    broodline("init", folder)
    shutil.copyfile(small / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute(
            "update results.fits set status = 'failed', message = 'It *died*.' where stock = 'Plain'"
        )
    with serve_page(folder, tmp_path / "page.log") as url:
        page.goto(f"{url}/stock?stock={quote(ODD_NAME)}")
        assert "Nothing is published yet" in wait_for_page_text(page)
        (tmp_path / "warehouse.duckdb").replace(folder / "warehouse.duckdb")
        expect(page.locator(".bl-title")).to_have_text(ODD_NAME)
        expect(page.locator(".bl-finding").first).to_contain_text(ODD_NAME)
        assert (
            page.locator("[data-testid=stMain] b, [data-testid=stMain] em, a[href$='y']").count()
            == 0
        )
        page.goto(f"{url}/stock?stock=Plain")
        assert "This fit failed, so it has no current results. It *died*." in wait_for_page_text(
            page
        )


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
