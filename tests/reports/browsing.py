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
