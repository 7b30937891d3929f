"""Environment variables that keep the tools from phoning home, and from wasting the cores."""

import gc
import os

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


def switch_off_telemetry() -> None:
    """Call before any of the tools is imported or started."""
    os.environ.update(NO_TELEMETRY | ONE_THREAD)
    for name in ("no_proxy", "NO_PROXY"):
        others = os.environ.get(name) or os.environ.get(name.swapcase(), "")
        if "127.0.0.1" not in others:
            os.environ[name] = f"127.0.0.1,{others}".rstrip(",")


def collect_garbage_rarely() -> None:
    """The tools make millions of objects as they load; the default spends a third of that time here."""
    gc.set_threshold(200_000, 20, 20)
