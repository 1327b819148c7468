"""What reading resolved, assumed or doubts."""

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
