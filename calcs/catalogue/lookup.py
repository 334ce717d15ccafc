"""A catalogue, and finding its entries by the names that people really type."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeVar

from calcs.catalogue.definitions import CostIndexDefinition, PipeClassDefinition
from calcs.errors import InputError
from calcs.model import unknown_name

if TYPE_CHECKING:
    from calcs.fluid.definitions import FluidDefinition

Entry = TypeVar("Entry")

_PUNCTUATION = re.compile(r"[\s_()-]|[.,](?!\d)|(?<!\d)[.,]")
_RATING = re.compile(r"(?:ansi|asme)?(?:class|cl|#)?(\d+)(?:\.0)?(?:#|lbs?)?")


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What is left of a name without case, spaces and punctuation."""
    return _PUNCTUATION.sub("", name.casefold())


def _class_key(name: str) -> str:
    key = name_key(name)
    return rating[1] if (rating := _RATING.fullmatch(key)) else key


def _entry(
    entries: Mapping[str, Entry], name: str, nearest: str | None
) -> tuple[str, Entry] | None:
    found = name if name in entries else nearest
    return None if found is None else (found, entries[found])


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Each `find_` gives the entry's own name and its definition, or None."""

    fluids: Mapping[str, "FluidDefinition"]
    pipe_classes: Mapping[str, PipeClassDefinition]
    cost_indices: Mapping[str, CostIndexDefinition]

    def find_fluid(self, name: str) -> "tuple[str, FluidDefinition] | None":
        return _entry(self.fluids, name, self._fluid_names.get(name_key(name)))

    def find_pipe_class(self, name: str) -> tuple[str, PipeClassDefinition] | None:
        """Class 300 also answers to 300#, CL300 and "Class 300"."""
        names = {_class_key(known): known for known in sorted(self.pipe_classes)}
        return _entry(self.pipe_classes, name, names.get(_class_key(name)))

    def find_cost_index(self, name: str) -> tuple[str, CostIndexDefinition] | None:
        names = {name_key(known): known for known in sorted(self.cost_indices)}
        return _entry(self.cost_indices, name, names.get(name_key(name)))

    def pipe_class(self, name: str, place: str = "pipe_class") -> tuple[str, PipeClassDefinition]:
        """As `find_pipe_class`, but an unknown name is an InputError at `place`."""
        if found := self.find_pipe_class(name):
            return found
        raise InputError.at(place, unknown_name("pipe class", name, self.pipe_classes))

    @cached_property
    def _fluid_names(self) -> dict[str, str]:
        # A fluid's own name wins over another's alias.
        names = sorted(self.fluids)
        aliases = {name_key(alias): name for name in names for alias in self.fluids[name].aliases}
        return aliases | {name_key(name): name for name in names}
