"""Who gave each value of a stream. They are preparers of the lines that take it.

`Stream.authors` has a person by field or `case_key`: whoever last changed that value. One that an
undo put back also has those who first gave it, each under the key, a line break and their name.
"""

from collections.abc import Collection, Mapping
from typing import Any

from calcs.sizing.inheritance import by_key, field_of_key
from calcs.sizing.streams import STREAM_FIELDS
from pipesizer.records.coverage import moves

Authors = dict[str, dict[str, Any]]


def changed_values(old: Mapping[str, str | None], new: Mapping[str, str | None]) -> set[str]:
    """The keys of those that a line could take, and that differ in more than spelling."""
    was, now = (by_key({at: text for at, text in one.items() if text}) for one in (old, new))
    return {
        key
        for key in was | now
        if was.get(key) != now.get(key) and (name := field_of_key(key)) in STREAM_FIELDS
        if name != "cases" and moves(name, was.get(key), now.get(key))
    }


def authors_of(authors: Authors, keys: Collection[str]) -> Authors:
    return {entry: person for entry, person in authors.items() if _key(entry) in keys}


def credited(
    authors: Authors, keys: Collection[str], person: dict[str, Any] | None, earlier: Authors
) -> Authors:
    """After `person` has changed the values `keys`, which `earlier` gave if they are put back."""
    kept = {entry: one for entry, one in authors.items() if _key(entry) not in keys}
    for entry, one in authors_of(earlier, keys).items():
        if one != person:
            kept[f"{_key(entry)}\n{one['username']}"] = one
    return kept | dict.fromkeys(keys, person) if person else kept


def _key(entry: str) -> str:
    return entry.partition("\n")[0]
