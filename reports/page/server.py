"""Starts Streamlit: `python -m reports.page.server WORKSPACE HOST PORT`."""

import sys
from pathlib import Path


def serve(workspace: Path, host: str, port: int) -> None:
    """Serve the workspace's page with Streamlit at this host and port, until the process is stopped."""
    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit asks outside services for this machine's address when it meets an unknown Origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "server.maxUploadSize": 1,
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "minimal",
        "client.showErrorLinks": "false",
        # Streamlit's CSV button does not escape formulas, so the page has its own button.
        "client.disableDataExport": "true",
        "logger.hideWelcomeMessage": "true",
        "runner.magicEnabled": "false",
        "runner.postScriptGC": "false",
        "global.developmentMode": "false",
        "theme.primaryColor": "#0072b2",
    }
    script = Path(__file__).with_name("app.py")
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(script), *flags, "--", str(workspace)], prog_name="streamlit")


if __name__ == "__main__":
    serve(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
