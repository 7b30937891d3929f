"""The body that each kind of webhook wants. Names from users' files stay text in all of them."""

import html
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

_TEAMS_HOSTS = (".webhook.office.com", ".logic.azure.com", ".logic.azure.us", ".powerplatform.com")
_TEAMS_LINE_CHARACTERS = 600
"""Teams drops a message of over 28 KB."""


def choose_format(address: str) -> str:
    """Return "teams" for an address on one of Teams' hosts, and "slack" for any other."""
    return "teams" if (urlsplit(address).hostname or "").endswith(_TEAMS_HOSTS) else "slack"


def build_body(report: Mapping[str, Any], format: str) -> Mapping[str, Any]:
    """Return what to post: the report for "json", with its `text` escaped for "slack", or a Teams card."""
    if format == "teams":
        return _teams_card(report["text"].split("\n"))
    if format == "slack":
        # Slack reads <...> as a link or a mention.
        return {**report, "text": html.escape(report["text"], quote=False)}
    return report


def _teams_card(lines: list[str]) -> dict[str, Any]:
    """Return an Adaptive Card with a paragraph per line. A TextRun, unlike a TextBlock, is not Markdown."""
    runs = [
        {"type": "TextRun", "text": line[:_TEAMS_LINE_CHARACTERS]} for line in lines[:25] if line
    ]
    runs[0]["weight"] = "Bolder"
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [run]} for run in runs],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}
