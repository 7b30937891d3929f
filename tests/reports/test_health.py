from reports.blocks import TableBlock, Text, TextStyle
from reports.views.health import ACTIONS, MAX_SHOWN, build_action_blocks
from warehouse.notices import Code, Notice, Place, Severity


def test_every_code_has_one_action():
    assert sorted(code for action in ACTIONS for code in action.codes) == sorted(Code)


def test_notices_are_grouped_by_what_to_do_and_none_is_lost():
    units = [
        Notice(Code.UNITS, "is in feet", place=Place(f"{i}.csv")) for i in range(MAX_SHOWN + 2)
    ]
    refused = Notice(Code.UNITS, "is in thousands", severity=Severity.REFUSAL)
    blocks = list(build_action_blocks([*units, Notice(Code.STALE, "is old"), refused], []))
    texts = [block for block in blocks if isinstance(block, Text) and block.style != "caption"]
    assert [(text.style, text.text) for text in texts[:5]] == [
        (TextStyle.HEADING, "Correct the file, or say how to read it (1)"),
        (TextStyle.PROBLEM, "Refused is in thousands."),
        (TextStyle.HEADING, "Check the downloads and the server (1)"),
        (TextStyle.CAVEAT, "is old."),
        (TextStyle.HEADING, "Confirm that the file was read as you meant (10)"),
    ]
    assert isinstance(blocks[-1], TableBlock)
    shown = [text.text for text in texts[5:]] + blocks[-1].rows["message"].tolist()
    assert shown == list(map(str, units))
