"""Ids that EPANET accepts: at most 31 bytes, with no space, quote, bracket or semicolon."""

import re
from collections.abc import Iterable

_LONGEST = 31
_UNFIT = re.compile(r'[\s;"]|^\[')


class Names:
    """One space of ids, the nodes' or the links'. An id that is fit stays as it is."""

    def __init__(self, ids: Iterable[str]) -> None:
        ids = list(ids)
        self._taken = {name for name in ids if _is_fit(name)}
        self._counts: dict[str, int] = {}
        self.changed = {name: self.new(name) for name in ids if not _is_fit(name)}

    def __getitem__(self, name: str) -> str:
        return self.changed.get(name, name)

    def new(self, wanted: str) -> str:
        """An unused id that is as like `wanted` as may be."""
        name = _cut(_UNFIT.sub("_", wanted), _LONGEST)
        stem = _cut(name, _LONGEST - 7)
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}~{self._counts[stem]}"
        self._taken.add(name)
        return name


def _is_fit(name: str) -> bool:
    return len(name.encode()) <= _LONGEST and not _UNFIT.search(name)


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")
