"""Ids in messages."""

from collections.abc import Sequence

_MOST_NAMED = 8


def listed(noun: str, ids: Sequence[str]) -> str:
    """ "node A", "nodes A and B", or the first few and a count of the rest."""
    if len(ids) == 1:
        return f"{noun} {ids[0]}"
    if len(ids) > _MOST_NAMED + 1:
        return f"{noun}s {', '.join(ids[:_MOST_NAMED])} and {len(ids) - _MOST_NAMED} more"
    return f"{noun}s {', '.join(ids[:-1])} and {ids[-1]}"
