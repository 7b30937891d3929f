"""The libraries that results depend on, and the variables that keep them quiet and on one thread."""

import gc
import os

NUMERICAL_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "statsmodels",
    "numba",
    "llvmlite",
    "nutpie",
    "arviz",
)
"""A new version of any of these can change a fit."""
LIBRARIES = (
    *NUMERICAL_LIBRARIES,
    "pyarrow",
    "python-calamine",
    "duckdb",
    "dbt-core",
    "dbt-duckdb",
    "great-expectations",
)
"""A new version of any of these can change a release."""
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "GX_ANALYTICS_ENABLED": "false",
    "STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false",
    "STREAMLIT_SERVER_ADDRESS": "127.0.0.1",
}
# Workers share out the cores. More threads in each would only contend, and change the rounding.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Each chain is sampled on a new thread, and glibc would keep the freed memory of each in its own arena.
ONE_ARENA = {"MALLOC_ARENA_MAX": "1"}


def switch_off_telemetry() -> None:
    """Set environment variables: no telemetry, one numerical thread, and no proxy for 127.0.0.1.

    Call it before importing the tools.
    """
    os.environ.update(NO_TELEMETRY | ONE_THREAD | ONE_ARENA)
    for name in ("no_proxy", "NO_PROXY"):
        others = os.environ.get(name) or os.environ.get(name.swapcase(), "")
        if "127.0.0.1" not in others:
            os.environ[name] = f"127.0.0.1,{others}".rstrip(",")


def collect_garbage_rarely() -> None:
    """Make the garbage collector run less often. By default it takes a third of the tools' import time."""
    gc.set_threshold(200_000, 20, 20)
