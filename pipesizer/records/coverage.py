"""What an approval covers, compared by meaning and not by spelling."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from calcs.corrections import Recorded
from calcs.fingerprint import Fingerprint, fingerprint, short_hash
from calcs.kind import AnyKind
from calcs.kinds import subject_of
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.fields import read_measure
from calcs.units.parse import QuantityError, tidy

# These say what the line is, though they may leave its resolved input as it was.
_DESCRIBING = ("tag", "service", "design_pressure", "design_temperature")
COVERED = tuple(name for name, one in LINE_FIELDS.items() if one.sizing or name in _DESCRIBING)
# Covered only where their words choose a service rule or raise a doubt.
STEERING = ("from", "to")
# In an event about a network or a calculation: its name, and its nodes' places on the diagram.
_COSMETIC = re.compile(r"name|title|definition\.nodes\..+\.[xy]", re.DOTALL)

Typed = Mapping[str, str | None]


def fingerprint_of(kind: str, given: Typed, resolved: Any) -> Fingerprint:
    return fingerprint(resolved, _subject(kind, given))


def subject_mark(kind: str, given: Typed) -> str:
    """The `subject` of that fingerprint alone."""
    return short_hash(_subject(kind, given))


def _subject(kind: str, given: Typed) -> object:
    if subject_of(kind) == "line":
        return [_meaning(name, given.get(name)) for name in _DESCRIBING]
    return "one density" if subject_of(kind) == "network" and _holds_density(given) else None


def _holds_density(network: Mapping[str, Any]) -> bool:
    """A network's resolved numbers do not show this choice, as release 1.0 knew no other."""
    fluid = network.get("fluid")
    return isinstance(fluid, dict) and fluid.get("compressible") not in (None, True)


def approved_substance(kind: AnyKind, recorded: Recorded) -> tuple[Any, ...]:
    """What a revision must share with a signed one to rest on it: all but the prices."""
    mark = fingerprint_of(kind.name, recorded.given, recorded.resolved)
    return mark.numbers, mark.subject, *(getattr(recorded.result, key) for key in kind.decision)


def covered_changes(old: Typed, new: Typed) -> list[str]:
    """The names of the covered fields that differ."""
    given = old.keys() | new.keys()
    return [name for name in COVERED if name in given and moves(name, old.get(name), new.get(name))]


def is_covered_edit(old: Typed, new: Typed, mark_before: str, mark_after: str) -> bool:
    """Whether an approval covers this edit of a line. The marks are its fingerprints."""
    if covered_changes(old, new):
        return True
    # While the line does not resolve, nothing shows that the words will leave its size alone.
    may_have_moved = mark_after != mark_before or not mark_after
    return may_have_moved and any(moves(name, old.get(name), new.get(name)) for name in STEERING)


def are_cosmetic(paths: Iterable[str]) -> bool:
    """Whether no approval covers what changed in a network or a calculation."""
    return all(map(_COSMETIC.fullmatch, paths))


def moves(name: str, old: str | None, new: str | None) -> bool:
    """Whether two texts of a field differ in more than spelling."""
    return old != new and _meaning(name, old) != _meaning(name, new)


def description_changes(old: Typed, new: Typed) -> list[str]:
    return [name for name in covered_changes(old, new) if name in _DESCRIBING]


@lru_cache(maxsize=4096)
def _meaning(name: str, text: str | None) -> object:
    if text and (measure := LINE_FIELDS[name].measure):
        try:
            value, dimension = read_measure(text, measure, "any")
        except QuantityError:
            pass
        else:
            return tidy(value, 9), dimension
    return " ".join((text or "").split())
