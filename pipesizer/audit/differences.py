"""What differs between two JSON values, by dotted path."""

from collections.abc import Iterator
from typing import Any, NamedTuple


class Difference(NamedTuple):
    """`old` or `new` is None where that side has nothing."""

    path: tuple[str, ...]
    old: Any
    new: Any


def differences(old: Any, new: Any, path: tuple[str, ...] = ()) -> Iterator[Difference]:
    if old == new:
        return
    old_parts, new_parts = parts(old), parts(new)
    if old_parts is None or new_parts is None:
        yield Difference(path, old, new)
        return
    for key in old_parts | new_parts:
        yield from differences(old_parts.get(key), new_parts.get(key), (*path, key))


def parts(value: Any) -> dict[str, Any] | None:
    """The members of an object or a list of objects. Items go by `id` where they have one."""
    if isinstance(value, dict):
        return value
    if not (isinstance(value, list) and value and all(isinstance(item, dict) for item in value)):
        return None
    by_id = {str(item["id"]): item for item in value if "id" in item}
    if len(by_id) == len(value):
        return by_id
    return {str(position): item for position, item in enumerate(value, start=1)}


def before_and_after(old: Any, new: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Only what changed, as an event stores it."""
    changed = {".".join(difference.path): difference for difference in differences(old, new)}
    return (
        {path: difference.old for path, difference in changed.items()},
        {path: difference.new for path, difference in changed.items()},
    )
