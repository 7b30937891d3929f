"""Turns bytes into text, and takes the data out of a web page."""

import codecs
import re

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.request import Request

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def decode(data: bytes, request: Request) -> str:
    """Return the text, in the encoding that its byte-order mark gives, or else the settings.

    Without either it is UTF-16 if it plainly looks so, and otherwise UTF-8, with any other bytes read
    as Windows-1252 and noted. Refuses a binary file, and one that is not valid in its encoding.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    else:
        encoding = encoding or request.options.encoding or _unmarked_utf16(data)
    if encoding:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            raise Refusal(
                Code.UNREADABLE_FILE,
                f"is not {encoding} text, or is cut short",
                "Save it as UTF-8, or set `encoding`",
            ) from None
    else:
        # Byte by byte, because agencies' files mix encodings from one row to the next.
        text = data.decode("utf-8", "surrogateescape")
        if _STRAY_BYTE.search(text):
            text = text.translate(_WINDOWS_1252)
            request.note(
                Code.GUESSED_ENCODING,
                "is not all UTF-8, so the other characters were read as Windows-1252",
            )
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\x00" in text or text.startswith("%PDF"):
        raise Refusal(
            Code.UNREADABLE_FILE, "is neither text nor a workbook", "Save the table as CSV or xlsx"
        )
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    """Return "utf-16-le" or "utf-16-be" if the pattern of zero bytes shows that encoding; otherwise None."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) * 0.3 or min(even, odd) >= len(head) * 0.05:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def looks_misread(name: str) -> bool:
    """Return whether a name read as Windows-1252 shows signs of some other code page."""
    symbol_in_word = r"[^\W\d][\x80-\x9f¡-¬®-³µ¶¸-¿×÷‚„…†‡ˆ‰‹›˜™ƒ]+[^\W\d]"  # noqa: RUF001
    capital_in_word = r"[a-z][À-ÞŽŠŒŸ]"
    return bool(
        re.search(f"{symbol_in_word}|{capital_in_word}|[^\x00-\x7f]{{4}}|[\x80-\x9f]", name)
    )


def damaged(problem: str, row: int | None = None) -> Refusal:
    """Make the refusal of a machine-written file that is not as its format says."""
    return Refusal(Code.UNREADABLE_FILE, problem, "Download it again", row=row)


def unwrap_html(text: str) -> str:
    """Return a web page's first <pre> block, at its original line numbers. Other text is unchanged.

    Refuses a web page that has no such block, or is cut short within it.
    """
    if not re.match(r"\s*<(!doctype|html|head|body|pre|\?xml|table|h1|title)", text, re.IGNORECASE):
        return text
    if not (opening := re.search(r"<pre[^<>]{0,200}>", text, re.IGNORECASE)):
        raise Refusal(
            Code.UNREADABLE_FILE,
            "is a web page, not data",
            "Download the data file itself, or save the table as CSV",
        )
    if (closing := text.lower().find("</pre>", opening.end())) < 0:
        raise damaged("is a web page that has been cut short")
    return "\n" * text.count("\n", 0, opening.end()) + text[opening.end() : closing] + "\n"
