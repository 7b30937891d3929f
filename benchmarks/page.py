"""How fast the page draws on the Pacific case: for one person, and for ten during a refresh."""

import random
import statistics
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from subprocess import Popen
from typing import Any
from urllib.parse import urlencode

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.measure import broodline, scratch
from benchmarks.refresh import change_one_stock
from tests.processes import started
from tests.reports.browsing import chromium, serving
from tests.support import COMMAND, frame

PEOPLE = 10
THINKING_SECONDS = 5
"""Between one view's arrival and the next click, on average."""
VIEWS = {
    "Stocks": "stock",
    "Analyses": "analysis",
    "Data health": "health",
    "Tables": "tables",
    "Summary": "",
}
# Resolves once the script has ended, and every chart and table is on the screen.
DRAWN = """() => new Promise(done => {
    const all = selector => [...document.querySelectorAll(selector)];
    const timer = setInterval(() => {
        const isDrawn = all('[data-test-script-state=notRunning]').length
            && all('.bl-title, .bl-finding').length
            && !all('[data-stale=true], [data-testid=stSkeleton]').length
            && all('[data-testid=stVegaLiteChart]').every(chart => chart.querySelector('.marks'))
            && all('[data-testid=stDataFrame]').every(grid => grid.querySelector('canvas'));
        if (isDrawn) { clearInterval(timer); done(); }
    }, 30);
})"""
# It waits for another title. The script's state will not do: a quick run never shows as running.
CLICK = f"""async view => {{
    const title = () => document.querySelector('.bl-title')?.textContent;
    const before = title(), began = performance.now();
    const links = [...document.querySelectorAll('[data-testid=stTopNavLink]')];
    links.find(link => link.innerText.trim() === view).click();
    while (!title() || title() === before) await new Promise(done => setTimeout(done, 30));
    await ({DRAWN})();
    return (performance.now() - began) / 1000;
}}"""


def opened(page: Any, url: str) -> float:
    began = time.perf_counter()
    page.goto(url)
    page.evaluate(DRAWN)
    return time.perf_counter() - began


def tell(what: str, times: Sequence[float], peer: float) -> None:
    print(
        f"{what}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s, of "
        f"{len(times)}; the median is {statistics.median(times) / peer:.1f} times an empty page",
        flush=True,
    )


def browse_from_afar(url: str, stocks: list[str], seed: int, refresh: Popen[bytes]) -> list[float]:
    """Someone whose browser is on another machine: asks as it would, and times each whole view.

    Every other view is of a stock that the server has not yet been asked for.
    """
    chance, times = random.Random(seed), []
    with connect(url.replace("http", "ws") + "/_stcore/stream", max_size=None, proxy=None) as link:
        for is_stock in cycle((True, False)):
            time.sleep(chance.uniform(0, 2 * THINKING_SECONDS))
            if refresh.poll() is not None:
                break
            ask, began = BackMsg(), time.perf_counter()
            ask.rerun_script.page_name = "stock" if is_stock else chance.choice([*VIEWS.values()])
            ask.rerun_script.query_string = stocks.pop() if is_stock else ""
            link.send(ask.SerializeToString())
            while (reply := ForwardMsg.FromString(link.recv())).WhichOneof(
                "type"
            ) != "script_finished":
                assert not reply.delta.new_element.HasField("exception")
            times.append(time.perf_counter() - began)
    return times


def browse_on_the_server(browser: Any, url: str, folder: Path) -> list[float]:
    """The worst case: everyone's browser shares the cores with the page and the refresh."""
    people = [browser.new_page() for _ in range(PEOPLE)]
    for person in people:
        opened(person, url)
        for view in VIEWS:
            person.evaluate(CLICK, view)
        person.evaluate("window.times = []")
    with refreshing(folder) as refresh:
        for turn, person in enumerate(cycle(people)):
            if refresh.poll() is not None:
                break
            view = [*VIEWS][(turn // PEOPLE + turn % PEOPLE % 4) % len(VIEWS)]
            person.evaluate(f"view => {{ ({CLICK})(view).then(t => times.push(t)) }}", view)
            time.sleep(THINKING_SECONDS / PEOPLE)
    for person in people:
        person.evaluate(DRAWN)
    return [seconds for person in people for seconds in person.evaluate("times")]


@contextmanager
def refreshing(folder: Path) -> Iterator[Popen[bytes]]:
    change_one_stock(folder)
    with started([*COMMAND, "refresh", "-w", folder], folder.with_name("refresh.log")) as refresh:
        yield refresh
        assert refresh.wait() == 0


def main() -> None:
    with chromium() as browser, scratch() as empty, scratch("pacific") as folder:
        broodline("init", empty)
        page = browser.new_page()
        with serving(empty, empty.with_name("log")) as url:
            peer = min(opened(page, url) for _ in range(4))
        print(f"An empty workspace's page: {peer:.2f} s")
        broodline("refresh", "-w", folder)
        listed = frame(folder, "select distinct stock, species from marts.brood_years order by all")
        stocks = [urlencode(row) for row in listed.to_dict("records")]
        with serving(folder, folder.with_name("log")) as url:
            opened(page, url)
            tell("Each view's first visit", [page.evaluate(CLICK, view) for view in VIEWS], peer)
            tell("Its second", [page.evaluate(CLICK, view) for view in VIEWS], peer)
            bookmarks = [opened(page, f"{url}/stock?{stocks.pop()}") for _ in range(8)]
            tell("A bookmark of a stock not seen before", bookmarks, peer)
            with refreshing(folder) as refresh, ThreadPoolExecutor(PEOPLE) as pool:
                others = [
                    pool.submit(browse_from_afar, url, stocks, seed, refresh)
                    for seed in range(PEOPLE)
                ]
                drawn = []
                for view in cycle([*VIEWS][1:] + [*VIEWS][:1]):
                    if refresh.poll() is not None:
                        break
                    drawn.append(page.evaluate(CLICK, view))
                    time.sleep(2)
            sent = [seconds for person in others for seconds in person.result()]
            tell(f"During a refresh, each view sent to {PEOPLE} people", sent, peer)
            tell("And drawn, in a browser beside them", drawn, peer)
            page.close()
            crowded = browse_on_the_server(browser, url, folder)
            tell(f"With all {PEOPLE} browsers on the server's own cores", crowded, peer)


if __name__ == "__main__":
    main()
