"""The kinds that have a calculator. Lines and networks have pages of their own."""

from calcs.kind import AnyKind
from calcs.kinds import KIND_NAMES, LINE_SIZING, NETWORK, NETWORK_DESIGN, get_kind

CALCULATOR_NAMES = tuple(
    name for name in KIND_NAMES if name not in (LINE_SIZING, NETWORK, NETWORK_DESIGN)
)


def calculator_kinds() -> list[AnyKind]:
    return [get_kind(name) for name in CALCULATOR_NAMES]
