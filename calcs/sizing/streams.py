"""Finding the stream that a line names, and saying what the line takes from it."""

import re
from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property, lru_cache

from calcs.basis import starting_basis
from calcs.context import Context
from calcs.findings import Wording
from calcs.sizing.identity import plain_tag
from calcs.sizing.inheritance import NOTHING, Inheritance
from calcs.sizing.stream_merge import NO_VALUE, SHARE_UNUSED, STREAM_FIELDS, Merge, Stream, filled
from calcs.units.placeholders import placeholder

__all__ = ["STREAM_FIELDS", "Stream", "Streams", "named_stream", "stream_key"]

_NEIGHBOURS = 10

_NOT_FOUND = Wording(
    "stream-not-found", "caution", "The line is sized on its typed data alone: {cause}.", "stream"
)


@lru_cache(maxsize=4096)
def stream_key(name: str) -> str:
    """What 101, 0101 and 101.0 share, as a spreadsheet turns one into another."""
    plain = plain_tag(name)
    return found[1] if (found := re.fullmatch(r"0*(\d+)(?:[.,]0+)?", plain)) else plain


def named_stream(fields: Mapping[str, str]) -> str:
    name = fields.get("stream", "").strip()
    return "" if placeholder(name) in NO_VALUE else name


class Streams:
    """All the streams that lines may name."""

    def __init__(self, streams: Iterable[Stream], context: Context) -> None:
        self._context = replace(context, basis=context.basis or starting_basis())
        self._by_key: dict[str, list[Stream]] = {}
        # Lines store what they are told, so that must not depend on the order of a database's rows.
        for stream in sorted(streams, key=lambda one: one.name):
            self._by_key.setdefault(stream_key(stream.name), []).append(stream)
        self._inherit = lru_cache(maxsize=4096)(self._look_up)

    def find(self, name: str) -> Stream | None:
        """Another spelling is taken only where it can mean one stream."""
        alike = self._by_key.get(stream_key(name), [])
        same = [stream for stream in alike if stream.name == name]
        matches = same or [one for one in alike if plain_tag(one.name) == plain_tag(name)] or alike
        return matches[0] if len(matches) == 1 else None

    def inherit(self, typed: Mapping[str, str]) -> Inheritance:
        """What a line with these fields takes from its stream."""
        name, share = named_stream(typed), typed.get("stream_share", "").strip()
        if placeholder(share) == "blank":
            share = ""
        if not (name or share):
            return NOTHING
        own = tuple(
            (key, text) for key in STREAM_FIELDS if key in typed and (text := typed[key].strip())
        )
        return self._inherit(name, share, own)

    def _look_up(self, name: str, share: str, own: tuple[tuple[str, str], ...]) -> Inheritance:
        if not name:
            return Inheritance(findings=[SHARE_UNUSED().as_json()])
        typed, stream = dict(own), self.find(name)
        if stream and not stream.fields.keys().isdisjoint(STREAM_FIELDS):
            return Merge(stream, typed, self._context).result(name, share)
        cause = f"stream {stream.name} has no process data" if stream else self._not_found(name)
        # A minimum, or a case such as a flush, says nothing of how much the stream would bring.
        if self._by_key and filled(typed).keys().isdisjoint(("flow", "max_flow")):
            return Inheritance(
                stream.name if stream else "", lacking=["stream", cause], blocks=True
            )
        # With no balance at all, the stream's number may be only a label on the line.
        said = [SHARE_UNUSED()] if share else []
        if self._by_key:
            said.append(_NOT_FOUND(cause=cause))
        return Inheritance(
            stream.name if stream else "",
            findings=[finding.as_json() for finding in said],
            lacking=["stream", cause],
        )

    def _not_found(self, name: str) -> str:
        if not self._by_key:
            return f"there is no stream '{name[:100]}', as no balance has been given"
        key = stream_key(name)[:100]
        near = get_close_matches(key, self._neighbours(key), n=3, cutoff=0.6)
        names = [stream.name for one in near for stream in self._by_key[one]]
        hint = f"; try {', '.join(names[:3])}" if names else ""
        return f"there is no stream named '{name[:100]}'{hint}"

    def _neighbours(self, key: str) -> set[str]:
        """Those that start or end most like it. Trying all would take minutes on a long list."""
        found = set()
        for step, keys in self._in_order.items():
            at = bisect(keys, key[::step])
            found |= {one[::step] for one in keys[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]}
        return found

    @cached_property
    def _in_order(self) -> dict[int, list[str]]:
        return {step: sorted(key[::step] for key in self._by_key) for step in (1, -1)}
