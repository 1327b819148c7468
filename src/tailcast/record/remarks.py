"""What is being read, and what reading it resolved, assumed or doubts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tailcast.errors import TailcastError

Options = Mapping[str, Any]  # the config's `data`; reading.schema.yaml lists its keys


@dataclass
class Remarks:
    """Collects notes (worth knowing) and warnings (could change the answer)."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    of_left_out: set[str] = field(default_factory=set)  # warnings on sites that have no values

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def leave_out(self, text: str) -> None:
        """Warn that some sites are not in the record. A target that chooses its own is not told."""
        self.warn(text)
        self.of_left_out.add(text)


@dataclass(frozen=True, eq=False)
class Reading:
    """A file or a run while it is read. What is said through this begins with its name."""

    origin: str
    options: Options
    remarks: Remarks

    def note(self, text: str) -> None:
        self.remarks.note(f"{self.origin}: {text}")

    def warn(self, text: str) -> None:
        self.remarks.warn(f"{self.origin}: {text}")

    def refusal(self, text: str) -> TailcastError:
        return TailcastError(f"{self.origin}: {text}")
