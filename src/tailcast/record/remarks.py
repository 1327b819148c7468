"""What is being read, and what reading it resolved, assumed or doubts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tailcast.errors import TailcastError

Options = Mapping[str, Any]  # the config's `data`; reading.schema.yaml lists its keys


@dataclass
class Remarks:
    """Collects notes (worth knowing) and warnings (could change the answer)."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sites_of: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by warning

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str, sites: Iterable[str] = ()) -> None:
        """`sites` are those that the text names. One that is left out concerns targets on all."""
        self.warnings.append(text)
        if names := tuple(filter(None, sites)):
            self.sites_of[text] = names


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
