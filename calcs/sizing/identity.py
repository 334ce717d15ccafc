"""A line's identity: its number without the size, which changes when the line is resized."""

import re
from functools import lru_cache

from calcs.units.parse import QuantityError
from calcs.units.sizes import parse_size

_PLAIN = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("”“″", '"'))
_INCHES = r"(?:(?:[1-3][-. ]?)?[1357]/[248]|[1-3]?[-. ]?[¼½¾]|\d{1,2}(?:[.,]\d{1,3})?)"
_START, _END = r"(?<![^-_ ])", r"(?![^-_ ])"
_MARKED_SIZE = re.compile(
    rf'{_START}(?:{_INCHES} ?"|(?:{_INCHES} ?in(?:ch)?|(?:dn|nps) ?{_INCHES}|dn ?\d{{3,4}}'
    rf"|\d{{1,4}}(?:nb|mm)){_END})"
)
_BARE_SIZE = re.compile(rf"{_START}(?:{_INCHES}|\d{{3,4}}){_END}")


def plain_tag(tag: str) -> str:
    """A line number without differences of case, spacing, dashes and inch marks."""
    return " ".join(tag.translate(_PLAIN).replace("''", '"').casefold().split())


def line_key(tag: str, present_size: str = "") -> str:
    """What 6"-P-1001-A1A and 8"-P-1001-A1A share.

    A bare 6 may as well be an area or a sequence number, so it counts as the size only where it is
    the line's `present_size`. Two lines may share a key: match by key only where one line has it.
    """
    plain = plain_tag(tag)
    sizes = list(_MARKED_SIZE.finditer(plain))
    if not sizes and (nps := present_size and _nps(present_size)):
        sizes = [size for size in _bare_numbers(plain) if nps in _readings(size[0])]
    return _without_size(plain, sizes[0]) if len(sizes) == 1 else plain


def possible_keys(tag: str) -> set[str]:
    """Every `line_key` that it could have, whatever the line's present size."""
    plain = plain_tag(tag)
    if _MARKED_SIZE.search(plain):
        return {line_key(tag)}
    return {plain, *(_without_size(plain, size) for size in _bare_numbers(plain))}


def _bare_numbers(plain: str) -> list[re.Match[str]]:
    """The last part of a number is never its size."""
    return [found for found in _BARE_SIZE.finditer(plain) if found.end() < len(plain)]


def _without_size(plain: str, size: re.Match[str]) -> str:
    if not any(_readings(size[0])):
        return plain
    before, after = plain[: size.start()], plain[size.end() :]
    # In P-2-1/2" the 2 may be the sequence number, unless one follows.
    follows_letters = before[-2:-1].isalpha() and not re.match(r"[-_ ]\d{3}", after)
    if follows_letters and re.match(r"\d[- ][\d¼½¾]", size[0]):
        return plain
    key = f'{before}"{after}'
    # With no other digit, as in 6"-CW, the size is all that tells the lines apart.
    return key if any(map(str.isdigit, key)) else plain


# Room for every sequence number of four digits, since each is tried as a size.
@lru_cache(maxsize=16384)
def _readings(number: str) -> tuple[float | None, float | None]:
    return _nps(number), _nps(f"dn{number}")


def _nps(text: str) -> float | None:
    try:
        return parse_size(text).nps
    except QuantityError:
        return None
