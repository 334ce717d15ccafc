"""What a finished job did, in a sentence."""

from typing import Any

_COUNTS = {
    "recorded": ("{} new revision", "{} new revisions"),
    "unchanged": ("{} unchanged", "{} unchanged"),
    "failed": ("{} with no result", "{} with no result"),
    "sheets": ("{} sheet printed", "{} sheets printed"),
}


def outcome(result: dict[str, Any], *, had_work: bool) -> str:
    """A handler's own `summary` if it wrote one, or else the counts that are known here."""
    if not had_work:
        return "There was nothing to do: everything that can be calculated is up to date."
    if isinstance(result.get("summary"), str):
        return str(result["summary"])
    phrases = [
        (one if result[key] == 1 else many).format(f"{result[key]:,}")
        for key, (one, many) in _COUNTS.items()
        if type(result.get(key)) is int and result[key]
    ]
    return f"{', '.join(phrases)}." if phrases else ""
