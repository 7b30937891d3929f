"""Helpers that serve the page and open it in headless Chromium."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from flows.prefect_server import answers, free_port
from tests.processes import started, wait_for
from tests.support import COMMAND

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
# Nothing but loopback resolves, so the browser itself cannot reach out.
FLAGS = [
    "--no-sandbox",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Resolves once the script has ended, and every chart and table is on the screen.
WAIT_UNTIL_DRAWN_JS = """() => new Promise(done => {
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
# Opens an address as the Back button would, which spares loading the page's scripts again.
FOLLOW_ADDRESS_JS = """address => {
    history.pushState({}, '', address);
    dispatchEvent(new PopStateEvent('popstate'));
}"""
# Lists the text that runs off the screen, or out of its chart.
LIST_CLIPPED_JS = """() => {
    const isOutside = (inner, outer) => {
        const [a, b] = [inner.getBoundingClientRect(), outer.getBoundingClientRect()];
        return a.width && (a.left < b.left - 4 || a.right > b.right + 2
            || outer.matches('svg') && (a.top < b.top - 4 || a.bottom > b.bottom + 4));
    };
    return [...document.querySelectorAll('[class^=bl-], svg.marks text')]
        .filter(text => getComputedStyle(text).opacity != 0)
        .filter(text => isOutside(text, text.closest('svg') ?? document.body))
        .map(text => text.textContent);
}"""


@contextmanager
def launch_chromium():
    """Yield a headless Chromium that can reach only 127.0.0.1."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@contextmanager
def serve_page(folder, log):
    """Serve the workspace's page on a free local port, and yield its URL."""
    port = free_port()
    with started([*COMMAND, "page", "-w", folder, "--port", port], log):
        wait_for(lambda: answers(f"http://127.0.0.1:{port}/_stcore/health"))
        yield f"http://127.0.0.1:{port}"


def wait_for_page_text(page):
    """Wait for the page's script to end, assert that it raised no error, and return the page's text."""
    page.wait_for_selector(".bl-title, .bl-finding, [data-testid=stException]", timeout=60_000)
    page.wait_for_selector("[data-test-script-state=notRunning]", timeout=60_000)
    assert page.locator("[data-testid=stException]").all_inner_texts() == []
    return page.locator("[data-testid=stMain]").inner_text()
