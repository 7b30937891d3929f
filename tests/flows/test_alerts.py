import json
import sys

import pytest

from flows import alerts
from tests.support import write
from warehouse.workspace import Workspace


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_alerts_are_sent_however_the_settings_were_saved(tmp_path, encoding):
    command = [sys.executable, "-c", "import sys; open('told', 'w').write(sys.stdin.read())"]
    write(
        tmp_path, {"broodline.toml": f"[alerts]\ncommand = {json.dumps(command)}".encode(encoding)}
    )
    assert alerts.tell(Workspace.at(tmp_path), "failed", ["No disk."]) == []
    assert json.loads((tmp_path / "told").read_text())["problems"] == ["No disk."]
