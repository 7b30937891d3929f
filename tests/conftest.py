import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from flows.environment import collect_garbage_rarely, switch_off_telemetry

switch_off_telemetry()
collect_garbage_rarely()
KERNELS = Path(__file__).resolve().parents[1] / ".numba_cache"
os.environ["NUMBA_CACHE_DIR"] = str(KERNELS)
os.environ["PREFECT_HOME"] = str(KERNELS / "prefect")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None
)
settings.load_profile("seeded")


SHARED = Path(__file__).resolve().parents[2] / "shared"
SLOWEST_FIRST = (
    "demo",
    "serve",
    "faults",
    "quick_refreshes",
    "refresh",
    "pacific",
    "docs",
    "page",
    "between_nights",
    "custom_dbt",
    "office",
    "agency_files",
    "promises",
    "python_interface",
)
SLOW_FIXTURES = {"made_once", "shared", "stored", "cluster"}
"""A test that uses any of these, even through another fixture, is marked as slow."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks the slow tests, and starts the slowest files first so that no core is left idle."""
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker("slow")
    places = {f"test_{name}": place for place, name in enumerate(SLOWEST_FIRST)}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped((yield))


def fail_if_skipped(report):
    """.ci/run forbids skipping where the reference data is present."""
    if report.skipped and os.environ.get("BROODLINE_FORBID_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped here, but this one was: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "cases").is_dir():
        pytest.skip("the reference data is not at ../shared")
    return SHARED


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, worker_id):
    """Makes a folder once for all the test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root if worker_id == "master" else root.parent

    def made(name, make):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                make(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return made


def share_kernels(kernels):
    """Moves a whole folder into place at once, unless a test has compiled its own there."""
    draft = shutil.copytree(kernels, KERNELS / f"draft-{os.getpid()}")
    with suppress(OSError):
        draft.replace(KERNELS / kernels.name)
    shutil.rmtree(draft, ignore_errors=True)


@pytest.fixture(scope="session")
def demo(made_once):
    """The demo workspace, refreshed by the real command with the network fenced off."""
    from tests.support import broodline, fenced

    def make(folder):
        done = broodline("demo", folder, env=fenced(folder.with_name("fence")), timeout=560)
        folder.with_name("demo.out").write_text(done.stdout)
        # The kernels that it has compiled serve the models' own tests too.
        for kernels in (folder / ".broodline/cache/compiled").iterdir():
            share_kernels(kernels)

    return made_once("demo", make)


@pytest.fixture(scope="session")
def marts(made_once):
    """tests/dbt_project/inputs.py through dbt."""
    from tests.dbt_project.inputs import FILES
    from tests.support import build_marts, write

    return made_once("marts", lambda folder: build_marts(write(folder, FILES)))


@pytest.fixture
def server():
    from tests.mock_server import serving

    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def small(made_once):
    from tests.flows.small import make

    return made_once("Bob's {{ data }} [1]", make)


@pytest.fixture
def moved(small, tmp_path):
    """A copy of the small workspace, which also shows that a moved one works."""
    return shutil.copytree(small, tmp_path / "moved")
