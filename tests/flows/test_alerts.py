import json
import sys

import pytest

from flows import alerts
from tests.support import write
from warehouse.notices import Code, Notice
from warehouse.releases.runs import Run, RunStatus
from warehouse.workspace import Workspace


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_alerts_are_sent_however_the_settings_were_saved(tmp_path, encoding):
    command = [sys.executable, "-c", "import sys; open('told', 'w').write(sys.stdin.read())"]
    write(
        tmp_path, {"broodline.toml": f"[alerts]\ncommand = {json.dumps(command)}".encode(encoding)}
    )
    assert alerts.send_alert(Workspace.at(tmp_path), alerts.Event.FAILED, ["No disk."]) == []
    assert json.loads((tmp_path / "told").read_text())["problems"] == ["No disk."]


@pytest.mark.parametrize(
    ("on", "expected"), [("failure", []), ("problems", [1]), ("warnings", [2])]
)
def test_warnings_are_routed_by_their_code_and_not_their_words(tmp_path, server, on, expected):
    write(tmp_path, {"broodline.toml": f'[alerts]\nwebhook = "{server.url}"\non = "{on}"'})
    notices = [
        Notice(Code.STALE, "Old"),
        Notice(Code.DOUBTFUL_VALUE, 'The stock "It is stale: yes"'),
    ]
    alerts.send_run_alerts(Workspace.at(tmp_path), Run(status=RunStatus.PUBLISHED, notices=notices))
    sent = [json.loads(request.body)["problems"] for request in server.requests]
    assert list(map(len, sent)) == expected
    assert all(lines[0] == "Old." for lines in sent)
