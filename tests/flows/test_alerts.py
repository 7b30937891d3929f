import json
import sys

import pytest

from flows import alerts
from flows.alert_formats import choose_format
from tests.mock_server import Reply
from tests.support import broodline, write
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


def post(folder, server, format, line):
    write(folder, {"broodline.toml": f'[alerts]\nwebhook = "{server.url}"\n{format}'})
    assert alerts.send_alert(Workspace.at(folder), alerts.Event.PROBLEMS, [line]) == []
    return json.loads(server.requests[-1].body)


def test_a_name_from_a_file_stays_text_in_slack_and_in_teams(tmp_path, server):
    line = "<!channel> & <https://example.org|here> [x](y)"
    slack = post(tmp_path, server, "", line)
    assert slack["text"].endswith("&lt;!channel&gt; &amp; &lt;https://example.org|here&gt; [x](y)")
    assert (slack["problems"], slack["mrkdwn"]) == ([line], False)
    assert post(tmp_path, server, 'format = "json"', line)["text"].endswith(line)
    (attachment,) = post(tmp_path, server, 'format = "teams"', line)["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["content"]["body"][1]["inlines"] == [{"type": "TextRun", "text": line}]


@pytest.mark.parametrize(
    ("host", "format"),
    [
        ("prod-1.westus.logic.azure.com:443", "teams"),
        ("a.webhook.office.com", "teams"),
        ("hooks.slack.com", "slack"),
    ],
)
def test_teams_is_known_by_its_address(host, format):
    assert choose_format(f"https://{host}/hook") == format


@pytest.mark.parametrize(
    ("status", "exit_code", "words"),
    [
        (200, 0, "was sent: the server answered 200 OK."),
        (202, 0, 'only with `format = "teams"`'),
        (404, 1, "failed: the server answered 404"),
    ],
)
@pytest.mark.slow
def test_the_alert_command_says_what_each_receiver_answered(
    tmp_path, server, status, exit_code, words
):
    server.replies = [Reply(status=status)]
    command = json.dumps([sys.executable, "-c", ""])
    write(
        tmp_path,
        {"broodline.toml": f'[alerts]\nwebhook = "{server.url}/hush"\ncommand = {command}'},
    )
    webhook, command = broodline("alert", "-w", tmp_path, expect=exit_code).stdout.splitlines()
    assert words in webhook
    assert "hush" not in webhook
    assert command == "The alert's command was sent: it ended with code 0."
    assert json.loads(server.requests[0].body)["event"] == "test"


@pytest.mark.slow
def test_the_alert_command_needs_a_receiver(tmp_path):
    assert (
        "names nobody"
        in broodline("alert", "-w", write(tmp_path, {"broodline.toml": ""}), expect=1).stderr
    )


@pytest.mark.slow
def test_a_workspace_that_cannot_be_written_still_alerts(tmp_path, server):
    # A file in the folder's place stops even a user who may write anywhere.
    write(tmp_path, {"broodline.toml": f'[alerts]\nwebhook = "{server.url}"', ".broodline": ""})
    assert not Workspace.at(tmp_path).is_busy()
    assert "cannot be written" in broodline("refresh", "-w", tmp_path, expect=1).stderr
    assert "cannot be written" in json.loads(server.requests[0].body)["text"]
