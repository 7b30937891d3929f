"""Makes the Pacific example, with a server on loopback in place of its publishers."""

import re
import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.support import broodline

FILES = {
    "salmon_productivity_compilation2026-08-10.csv": "escapement",
    "stock_info2026-08-10.csv": "escapement",
    "ersst.v5.pdo.dat": "climate",
    "npgo.php.txt": "climate",
}


@contextmanager
def pacific_example(folder, data):
    """Run `init --example pacific`, and point its sources at a server of the reference data."""

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            name = path.rpartition("/")[2].replace("NPGO.txt", "npgo.php.txt")
            return str(data / FILES[name] / name)

        def log_message(self, *_):
            pass

    broodline("init", folder, "--example", "pacific")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        host, settings = f"http://127.0.0.1:{server.server_port}", folder / "broodline.toml"
        text, n_urls = re.subn(r'(?m)^url = "https://[^/]+', f'url = "{host}', settings.read_text())
        text, n_services = re.subn(r"(?m)^service = .*", rf'\g<0>\nbase_url = "{host}"', text)
        assert n_urls + n_services == text.count("[[sources]]") == len(FILES)
        settings.write_text(text)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield folder
        finally:
            server.shutdown()
