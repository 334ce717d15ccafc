"""What a verification found."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from calcs.errors import CalculationError

# What code that trusts its data raises, once those were altered into nonsense.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, CalculationError)

_MOST_FAULTS = 200


def guarded(causes: Iterable[str], if_malformed: str) -> Iterator[str]:
    """What a check yields, and one more cause where it cannot go on."""
    try:
        yield from causes
    except MALFORMED:
        yield if_malformed


@dataclass
class Findings:
    """One chain's. `counts` has events, records, signatures, issues, replayed and older_method."""

    chain: str
    head: str = ""
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)
    fault_count: int = 0
    notes: list[str] = field(default_factory=list)
    # By correction, the records that it accounts for.
    corrected: Counter[str] = field(default_factory=Counter)
    heads_found: set[str] = field(default_factory=set)
    # Events after this sequence were appended while heads were being signed. None if never.
    signing_start: int | None = None
    signed_through: int | None = None
    # Whether each key that signed a head is trusted, by its fingerprint.
    keys: dict[str, bool] = field(default_factory=dict)

    @property
    def untrusted_keys(self) -> list[str]:
        return [key for key, trusted in self.keys.items() if not trusted]

    def fault(self, place: str, cause: str) -> None:
        self.fault_count += 1
        if self.fault_count <= _MOST_FAULTS:
            self.faults.append(f"{place}: {cause}")

    def add_results(self, other: "Findings") -> None:
        """Take in what a check of some of the results found."""
        self.counts += other.counts
        self.corrected += other.corrected
        self.fault_count += other.fault_count
        self.faults = (self.faults + other.faults)[:_MOST_FAULTS]
        self.notes += [note for note in other.notes if note not in self.notes]

    def note_corrections(self) -> None:
        """Call once every record has been replayed."""
        for name, count in self.corrected.items():
            self.notes.append(
                f"{count} record(s) were made before the correction {name}, which affects them: "
                "their hashes were checked, and they replay to other figures."
            )

    def as_json(self) -> dict[str, Any]:
        names = ("events", "records", "signatures", "issues", "replayed", "older_method")
        return {
            "chain": self.chain,
            "passed": not self.fault_count,
            "head": self.head,
            **{name: self.counts[name] for name in names},
            "head_signatures": self.counts["head_signatures"],
            "signing_start": self.signing_start,
            "signed_through": self.signed_through,
            "keys": list(self.keys),
            "untrusted_keys": self.untrusted_keys,
            "fault_count": self.fault_count,
            "faults": self.faults,
            "notes": self.notes,
        }
