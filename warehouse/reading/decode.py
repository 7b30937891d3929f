"""Bytes to text."""

import codecs
import re

from warehouse.errors import Refusal
from warehouse.reading.request import Request

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
GUESSED = "is not all UTF-8, so the other characters were read as Windows-1252"


def decode(data: bytes, request: Request) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    else:
        encoding = encoding or request.options.encoding or _unmarked_utf16(data)
    if encoding:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            raise Refusal(
                f"is not {encoding} text, or is cut short", "Save it as UTF-8, or set `encoding`"
            ) from None
    else:
        # Byte by byte, because agencies' files mix encodings from one row to the next.
        text = data.decode("utf-8", "surrogateescape")
        if _STRAY_BYTE.search(text):
            text = text.translate(_WINDOWS_1252)
            request.tell(GUESSED)
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\x00" in text or text.startswith("%PDF"):
        raise Refusal("is neither text nor a workbook", "Save the table as CSV or xlsx")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) * 0.3 or min(even, odd) >= len(head) * 0.05:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def looks_misread(name: str) -> bool:
    """Whether a name read as Windows-1252 shows signs of some other code page."""
    symbol_in_word = r"[^\W\d][\x80-\x9f¡-¬®-³µ¶¸-¿×÷‚„…†‡ˆ‰‹›˜™ƒ]+[^\W\d]"  # noqa: RUF001
    capital_in_word = r"[a-z][À-ÞŽŠŒŸ]"
    return bool(
        re.search(f"{symbol_in_word}|{capital_in_word}|[^\x00-\x7f]{{4}}|[\x80-\x9f]", name)
    )
