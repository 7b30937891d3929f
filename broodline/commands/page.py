"""`broodline page`."""

import socket
import sys

from reports.page.server import serve
from warehouse.errors import BroodlineError
from warehouse.workspace import Workspace


def require_free_port(host: str, port: int) -> None:
    """Raise unless a server can listen at this address."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise BroodlineError(
            f"The page cannot listen on {host}, port {port}: {error.strerror}. Try another --port."
        ) from None


def run_page(workspace: Workspace, host: str, port: int) -> None:
    """Print the page's address and serve it until stopped. Raise if the workspace or port cannot be used."""
    workspace.require()
    require_free_port(host, port)
    print(f"The page is at http://{host}:{port}. Press Ctrl+C to stop it.", file=sys.stderr)
    serve(workspace.root, host, port)
