"""What reading resolved, assumed or doubts."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Remarks:
    """Collects notes (worth knowing) and warnings (could change the answer), each once."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def extend(self, other: "Remarks", reworded: Callable[[str], str] = str) -> None:
        self.notes[:] = dict.fromkeys([*self.notes, *map(reworded, other.notes)])
        self.warnings[:] = dict.fromkeys([*self.warnings, *map(reworded, other.warnings)])
