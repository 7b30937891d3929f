"""The last good copy of each download."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from warehouse import fingerprint
from warehouse.downloads.addresses import Address
from warehouse.errors import Refusal
from warehouse.loading.cut_short import has_first_bytes_only, has_same_rows, is_cut_short
from warehouse.loading.discover import InputFile
from warehouse.loading.row_cache import ParsedFile, parse_version
from warehouse.notices import Notice
from warehouse.settings.sources import RowRules
from warehouse.workspace import Workspace, now, replacing, write_whole

Download = Callable[[Path, Mapping[str, str]], dict[str, str] | None]
"""Saves a reply at a path, given the last validators. Returns the new ones, or None if it is unchanged."""


class CutShort(Exception):
    """A reply is only the beginning of the last one."""


@dataclass(frozen=True)
class Record:
    """What is stored beside a downloaded copy."""

    sha256: str
    request: str
    """A hash of the address, which may hold a key."""
    checked_at: str
    changed_at: str
    validators: dict[str, str] = field(default_factory=dict)
    """The headers that ask the server whether it has changed."""


class Copy:
    """The last good download of one address. Its `record` is None if there is none.

    `readers` are the ways in which the settings read it: one per source with this address.
    """

    def __init__(
        self, workspace: Workspace, address: Address, readers: Sequence[InputFile], rules: RowRules
    ) -> None:
        self.workspace, self.readers, self.rules = workspace, readers, rules
        self.path = workspace.folder("downloads") / address.identity[:32]
        self.record_path = self.path.with_suffix(".json")
        self.record: Record | None = None
        # Version 0.1 named a copy after its label. One that two requests shared has a new label now.
        former = self.path.with_name(fingerprint.of_values(address.label)[:16])
        with suppress(OSError):
            if former.exists() and not self.path.exists():
                former.with_suffix(".json").replace(self.record_path)
                former.replace(self.path)
        with suppress(OSError, ValueError, TypeError):
            record = Record(**json.loads(self.record_path.read_text(encoding="utf-8")))
            self.record = record if fingerprint.of_file(self.path) == record.sha256 else None

    @property
    def has_content(self) -> bool:
        """Whether there is a copy, and it is not the empty one of a year without data."""
        return self.record is not None and self.path.stat().st_size > 0

    def renew(self, url: str, download: Download, *, force: bool) -> None:
        """Download the address again, and update the copy and its record.

        A reply with the same rows, such as one that differs only in a time stamp, is no change. Unless
        `force` is set, an unchanged file is not sent again, and a reply that is only the beginning of
        the copy raises `CutShort`. The copy stays as it was if anything is raised.
        """
        request, old = fingerprint.of_values(url), self.record
        is_same_request = old is not None and old.request == request and not force
        validators = old.validators if old and is_same_request else {}
        with suppress(_Unchanged), replacing(self.path) as draft:
            new_validators = download(draft, validators)
            if new_validators is None:
                raise _Unchanged
            sha256 = fingerprint.of_file(draft)
            if old and sha256 != old.sha256:
                self._compare(draft, sha256, old, may_be_cut=is_same_request)
            changed_at = old.changed_at if old and old.sha256 == sha256 else now()
            old = Record(sha256, request, now(), changed_at, new_validators)
        assert old
        # A reply that was set aside leaves the old validators, so that it is sent whole again.
        self.record = replace(old, checked_at=now(), request=request)
        write_whole(self.record_path, json.dumps(asdict(self.record)))

    def read(self, reader: InputFile, path: Path, sha256: str) -> ParsedFile | Notice:
        """Return the rows of the copy or of a reply, as one source reads them; or else its refusal."""
        try:
            version = replace(reader, sha256=sha256).version(accepted_at="")
            return parse_version(self.workspace, version, self.rules, path)
        except Refusal as refusal:
            return refusal.notice

    def _compare(self, reply: Path, sha256: str, old: Record, *, may_be_cut: bool) -> None:
        """Raise `_Unchanged` if a reply reads just as the copy does, or `CutShort` if it has lost its end."""
        are_alike = True
        for reader in self.readers:
            new, kept = self.read(reader, reply, sha256), self.read(reader, self.path, old.sha256)
            if isinstance(new, ParsedFile) and isinstance(kept, ParsedFile):
                are_alike &= has_same_rows(new, kept)
                is_cut = is_cut_short(new, kept, new_path=reply, old_path=self.path)
            else:
                are_alike &= new == kept
                is_cut = isinstance(kept, ParsedFile) and has_first_bytes_only(reply, self.path)
            if may_be_cut and is_cut:
                raise CutShort
        if are_alike:
            raise _Unchanged


class _Unchanged(Exception):
    """A reply brings nothing new, so its draft is thrown away."""
