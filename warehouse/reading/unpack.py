"""Opens gzip and zip files, which are known by their first bytes and not by their names."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading import limits

_DAMAGE_ERRORS = (
    EOFError,
    zlib.error,
    gzip.BadGzipFile,
    zipfile.BadZipFile,
    NotImplementedError,
    UnicodeDecodeError,
)


def is_ignored(name: str) -> bool:
    """Return whether a file is hidden, or was left behind by a spreadsheet, browser or file manager."""
    lower = name.lower()
    return (
        lower.startswith((".", "~$", "__macosx"))
        or lower.endswith(("~", ".tmp", ".part", ".crdownload", ":zone.identifier"))
        or lower in ("thumbs.db", "desktop.ini")
    )


@dataclass(frozen=True)
class Part:
    """A plain file, or one member of a packed one."""

    name: str
    opener: Callable[[], IO[bytes]]
    most_bytes: int

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Yield a stream of the unpacked bytes. Damage to a packed file raises a `Refusal`."""
        with _refusing_damage(), self.opener() as stream:
            yield stream

    def head(self, size: int) -> bytes:
        """Return the first `size` bytes of the unpacked content."""
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> bytes:
        """Return all the unpacked content, or refuse the file if that is too large to hold in memory."""
        limit = min(self.most_bytes, limits.IN_MEMORY_BYTES)
        if len(data := self.head(limit + 1)) > limit:
            raise limits.too_large("its unpacked content", limit)
        return data


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn an error from unpacking a damaged file into a `Refusal`."""
    try:
        yield
    except _DAMAGE_ERRORS as error:
        raise Refusal(
            Code.UNREADABLE_FILE,
            f"is packed, but damaged or cut short ({error})",
            "Download or pack it again",
        ) from None


def list_parts(path: Path) -> list[Part]:
    """Return the members of a zip file, without hidden ones, or any other file as a single part.

    A workbook is a single part, and a gzip file is unpacked as it is read. Refuses a file that is too
    large, and a zip file that is damaged, locked, empty or has too many members.
    """
    if (size := path.stat().st_size) > limits.FILE_BYTES:
        raise limits.too_large("its size", limits.FILE_BYTES)
    most = min(limits.FILE_BYTES, max(size * limits.PACKING_RATIO, 16 * 2**20))
    plain = Part("", lambda: path.open("rb"), most)
    magic = plain.head(4)
    if magic[:2] == b"\x1f\x8b":
        return [Part("", lambda: cast(IO[bytes], gzip.open(path)), most)]
    if magic[:2] != b"PK" or magic[2:] not in (b"\x03\x04", b"\x05\x06"):
        return [plain]
    with _refusing_damage(), zipfile.ZipFile(path) as packed:
        members = packed.infolist()
    if sum(member.file_size for member in members) > most:
        raise limits.too_large("its unpacked content", most)
    if {"[Content_Types].xml", "content.xml"} & {member.filename for member in members}:
        return [plain]
    if any(member.flag_bits & 1 for member in members):
        raise Refusal(
            Code.UNREADABLE_FILE, "is locked with a password", "Unpack it, and use the files inside"
        )
    names = [
        member.filename
        for member in members
        if not member.is_dir() and not any(map(is_ignored, PurePosixPath(member.filename).parts))
    ]
    if not 0 < len(names) <= limits.PARTS:
        raise Refusal(
            Code.OVER_LIMIT, f"holds {len(names):,} files", f"Pack between 1 and {limits.PARTS:,}"
        )
    return [Part(name, partial(_open_member, path, name), most) for name in names]


def _open_member(path: Path, name: str) -> IO[bytes]:
    # The member keeps the file open after the archive is closed.
    with zipfile.ZipFile(path) as packed:
        return packed.open(name)
