"""One reading of one file: what was asked for, and what was noticed on the way."""

from dataclasses import dataclass, field

from warehouse.kinds import KINDS, Kind
from warehouse.settings.sources import ReadOptions, RowRules


@dataclass(frozen=True)
class Note:
    text: str
    is_warning: bool


@dataclass
class Request:
    file_name: str
    options: ReadOptions
    rules: RowRules
    part: str = ""
    notes: list[Note] = field(default_factory=list)

    @property
    def kind(self) -> Kind:
        return KINDS[self.options.kind]

    def tell(self, text: str, *, is_warning: bool = False) -> None:
        note = Note(f"{self.part}: {text}" if self.part else text, is_warning)
        if note not in self.notes:
            self.notes.append(note)

    def warn(self, text: str) -> None:
        self.tell(text, is_warning=True)
