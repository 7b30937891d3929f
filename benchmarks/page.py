"""Measures how fast the page draws the Pacific example: for one person, and for ten during a refresh."""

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

from benchmarks.measure import SHARED, broodline, scratch
from tests.pacific_example import pacific_example
from tests.processes import started
from tests.reports.browsing import WAIT_UNTIL_DRAWN_JS, launch_chromium, serve_page
from tests.support import COMMAND, frame

N_PEOPLE = 10
THINKING_SECONDS = 5
"""The mean time between the arrival of one view and the next click."""
VIEWS = {
    "Stocks": "stock",
    "Compare": "compare",
    "Analyses": "analysis",
    "Data health": "health",
    "Tables": "tables",
    "Summary": "",
}
# Clicks a view's link, and returns the seconds until it is drawn. It waits for the title to change,
# because a quick run of the script never shows as running.
TIME_CLICK_JS = f"""async view => {{
    const title = () => document.querySelector('.bl-title')?.textContent;
    const before = title(), began = performance.now();
    const links = [...document.querySelectorAll('[data-testid=stTopNavLink]')];
    links.find(link => link.innerText.trim() === view).click();
    while (!title() || title() === before) await new Promise(done => setTimeout(done, 30));
    await ({WAIT_UNTIL_DRAWN_JS})();
    return (performance.now() - began) / 1000;
}}"""


def time_page_load(page: Any, url: str) -> float:
    """Open the URL, and return the seconds until every chart and table is drawn."""
    began = time.perf_counter()
    page.goto(url)
    page.evaluate(WAIT_UNTIL_DRAWN_JS)
    return time.perf_counter() - began


def print_timings(label: str, times: Sequence[float], empty_page_seconds: float) -> None:
    """Print the median and the slowest of the times, and the median as a multiple of an empty page."""
    median = statistics.median(times)
    print(
        f"{label}: median {median:.2f} s, slowest {max(times):.2f} s, of "
        f"{len(times)}; the median is {median / empty_page_seconds:.1f} times an empty page",
        flush=True,
    )


def time_remote_visitor(
    url: str, stocks: list[str], *, seed: int, refresh: Popen[bytes]
) -> list[float]:
    """Request views until the refresh ends, and return the seconds that the server took to send each.

    It speaks Streamlit's protocol without drawing, like a browser on another machine. Every second
    view is of a stock that the server has not yet been asked for.
    """
    generator, times = random.Random(seed), []
    with connect(
        url.replace("http", "ws") + "/_stcore/stream", max_size=None, proxy=None
    ) as socket:
        for is_stock in cycle((True, False)):
            time.sleep(generator.uniform(0, 2 * THINKING_SECONDS))
            if refresh.poll() is not None:
                break
            request, began = BackMsg(), time.perf_counter()
            request.rerun_script.page_name = (
                "stock" if is_stock else generator.choice([*VIEWS.values()])
            )
            request.rerun_script.query_string = stocks.pop() if is_stock else ""
            socket.send(request.SerializeToString())
            while (reply := ForwardMsg.FromString(socket.recv())).WhichOneof(
                "type"
            ) != "script_finished":
                assert not reply.delta.new_element.HasField("exception")
            times.append(time.perf_counter() - began)
    return times


def time_local_visitors(browser: Any, url: str, folder: Path) -> list[float]:
    """Click through the views in N_PEOPLE browser tabs during a refresh, and return the seconds per view.

    This is the worst case: the browsers share the cores with the page and the refresh.
    """
    people = [browser.new_page() for _ in range(N_PEOPLE)]
    for person in people:
        time_page_load(person, url)
        for view in VIEWS:
            person.evaluate(TIME_CLICK_JS, view)
        person.evaluate("window.times = []")
    with run_background_refresh(folder) as refresh:
        for turn, person in enumerate(cycle(people)):
            if refresh.poll() is not None:
                break
            view = [*VIEWS][(turn // N_PEOPLE + turn % N_PEOPLE % 5) % len(VIEWS)]
            person.evaluate(f"view => {{ ({TIME_CLICK_JS})(view).then(t => times.push(t)) }}", view)
            time.sleep(THINKING_SECONDS / N_PEOPLE)
    for person in people:
        person.evaluate(WAIT_UNTIL_DRAWN_JS)
    return [seconds for person in people for seconds in person.evaluate("times")]


@contextmanager
def run_background_refresh(folder: Path) -> Iterator[Popen[bytes]]:
    """Change one stock's goal, start a refresh, and yield its process. On exit, wait for it to succeed."""
    goal = f"stock,species,goal_lower\nChilko-Sockeye,sockeye,{time.time() % 100_000:.0f}\n"
    (folder / "inbox/stocks/goals.csv").write_text(goal)
    with started([*COMMAND, "refresh", "-w", folder], folder.with_name("refresh.log")) as refresh:
        yield refresh
        assert refresh.wait() == 0


def main() -> None:
    """Run each scenario, and print its timings."""
    with (
        launch_chromium() as browser,
        scratch() as empty,
        scratch() as folder,
        pacific_example(folder, SHARED / "data"),
    ):
        broodline("init", empty)
        page = browser.new_page()
        with serve_page(empty, empty.with_name("log")) as url:
            empty_page_seconds = min(time_page_load(page, url) for _ in range(4))
        print(f"An empty workspace's page: {empty_page_seconds:.2f} s")
        broodline("refresh", "-w", folder)
        listed = frame(folder, "select distinct stock, species from marts.brood_years order by all")
        stocks = [urlencode(row) for row in listed.to_dict("records")]
        with serve_page(folder, folder.with_name("log")) as url:
            time_page_load(page, url)
            print_timings(
                "Each view's first visit",
                [page.evaluate(TIME_CLICK_JS, view) for view in VIEWS],
                empty_page_seconds,
            )
            print_timings(
                "Its second",
                [page.evaluate(TIME_CLICK_JS, view) for view in VIEWS],
                empty_page_seconds,
            )
            loads = [time_page_load(page, url) for _ in range(5)]
            print_timings("The summary, with the page's reload", loads, empty_page_seconds)
            clicks = [page.evaluate(TIME_CLICK_JS, view) for view in ("Tables", "Summary") * 5]
            print_timings("The summary, from another view", clicks[1::2], empty_page_seconds)
            bookmarks = [time_page_load(page, f"{url}/stock?{stocks.pop()}") for _ in range(8)]
            print_timings("A bookmark of a stock not seen before", bookmarks, empty_page_seconds)
            with run_background_refresh(folder) as refresh, ThreadPoolExecutor(N_PEOPLE) as pool:
                others = [
                    pool.submit(time_remote_visitor, url, stocks, seed=seed, refresh=refresh)
                    for seed in range(N_PEOPLE)
                ]
                drawn = []
                for view in cycle([*VIEWS][1:] + [*VIEWS][:1]):
                    if refresh.poll() is not None:
                        break
                    drawn.append(page.evaluate(TIME_CLICK_JS, view))
                    time.sleep(2)
            sent = [seconds for person in others for seconds in person.result()]
            print_timings(
                f"During a refresh, each view sent to {N_PEOPLE} people", sent, empty_page_seconds
            )
            print_timings("And drawn, in a browser beside them", drawn, empty_page_seconds)
            page.close()
            crowded = time_local_visitors(browser, url, folder)
            print_timings(
                f"With all {N_PEOPLE} browsers on the server's own cores",
                crowded,
                empty_page_seconds,
            )


if __name__ == "__main__":
    main()
