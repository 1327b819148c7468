"""A variable together with the others that describe it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tailcast.record.containers import Variable
from tailcast.record.remarks import Reading


@dataclass(frozen=True, eq=False)
class Field(Reading):
    """What every step of reading one variable needs."""

    name: str
    variable: Variable
    others: Mapping[str, Variable]  # those that it can refer to, by their plain names
    selected: Mapping[str, int] = field(default_factory=dict)  # the index along some dimensions

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.variable.dims, self.variable.shape, strict=True))

    def named(self, key: str) -> list[str]:
        """The dimensions that a config key gives by name or position."""
        wanted = self.options.get(key)
        wanted = wanted if isinstance(wanted, list | tuple) else [wanted]
        return [dim for n, dim in enumerate(self.variable.dims, 1) if dim in wanted or n in wanted]

    def says(self, name: str, attribute: str) -> str:
        """An attribute of another variable; empty if either is absent."""
        return self.others[name].text(attribute) if name in self.others else ""
