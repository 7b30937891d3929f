"""How fast the page draws on the Pacific case, beside an empty workspace's page."""

import statistics
import time
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from benchmarks.measure import broodline, report, scratch
from benchmarks.refresh import change_one_stock
from tests.processes import started
from tests.reports.browsing import chromium, serving, settled
from tests.support import COMMAND, frame

PEOPLE = 10
THINKING_SECONDS = 8
# Clicks a link of the page's own menu, and resolves once the script that it starts has ended.
CLICK = """title => new Promise(done => {
    const app = document.querySelector('[data-test-script-state]'), began = performance.now();
    new MutationObserver(() => {
        if (app.dataset.testScriptState === 'notRunning') done((performance.now() - began) / 1000);
    }).observe(app, {attributeFilter: ['data-test-script-state']});
    const links = [...document.querySelectorAll('[data-testid=stTopNavLink]')];
    links.find(a => a.innerText.trim() === title).click();
}).then(seconds => { (window.times ??= []).push(seconds); return seconds; })"""
VIEWS = ("Stocks", "Analyses", "Data health", "Tables", "Summary")


def opened(browser: Any, url: str) -> tuple[Any, float]:
    page, began = browser.new_page(), time.perf_counter()
    page.goto(url)
    settled(page)
    return page, time.perf_counter() - began


def summary(times: Sequence[float]) -> str:
    return f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s, of {len(times)}"


def main() -> None:
    with chromium() as browser, scratch() as empty, scratch("pacific") as folder:
        broodline("init", empty)
        with serving(empty, empty.with_name("log")) as url:
            peer = min(opened(browser, url)[1] for _ in range(3))
        for context in browser.contexts:
            context.close()
        broodline("refresh", "-w", folder)
        stocks = frame(
            folder, "select stock, species from marts.brood_years group by all order by all limit 6"
        )
        with serving(folder, folder.with_name("log")) as url:
            page, _ = opened(browser, url)
            for view in VIEWS:
                print(f"{view}, first visit: {page.evaluate(CLICK, view):.2f} s")
            loads = [
                opened(browser, f"{url}/stock?{urlencode(row)}")[1]
                for row in stocks.to_dict("records")
            ]
            report(
                "A stock not seen before, in a new browser window",
                statistics.median(loads),
                "an empty page",
                peer,
            )
            for context in browser.contexts:
                context.close()
            people = [opened(browser, url)[0] for _ in range(PEOPLE)]
            change_one_stock(folder)
            with started(
                [*COMMAND, "refresh", "-w", folder], folder.with_name("refresh.log")
            ) as refresh:
                turn = 0
                while refresh.poll() is None and turn < 200:
                    person, view = (
                        people[turn % PEOPLE],
                        VIEWS[(turn // PEOPLE + turn % PEOPLE % 4) % len(VIEWS)],
                    )
                    person.evaluate(f"title => {{ ({CLICK})(title) }}", view)
                    time.sleep(THINKING_SECONDS / PEOPLE)
                    turn += 1
            times = [
                seconds for person in people for seconds in person.evaluate("window.times ?? []")
            ]
            print(f"{PEOPLE} people during a refresh, browsers on the same cores: {summary(times)}")


if __name__ == "__main__":
    main()
