"""What a list's lines will get, said once for each cause and not for each line."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from calcs.context import Context
from calcs.sizing.fields import LINE_FIELDS
from pipesizer.exchange.linelist.fill_in import lacking_fields
from pipesizer.exchange.linelist.findings import Row, some
from pipesizer.exchange.linelist.unknown_names import UnknownNames

_QUOTED = re.compile(r"(?<!\w)'[^']*'(?!\w)")
_WORD = re.compile(r"\b[^\W\d_]+\b")
# How many rows a message names makes no other cause of it.
_COUNTING = frozenset(["and", "more"])
_LEVELS = ("question", "fault", "caution")
_MOST_CAUSES, _MOST_EXAMPLES = 50, 5
_CHECKS = {"holds": "holds", "fails": "fails", "partly checked": "is partly checked"}


def cause_of(finding: Mapping[str, Any], tag: str) -> tuple[Any, ...]:
    """What one cause's findings share on every line, whatever their rows, names and figures."""
    if finding["code"] not in ("list-notice", "invalid-input"):
        return finding["code"], *finding["fields"]
    words = _WORD.findall(_QUOTED.sub("", finding["message"].replace(f" {tag} ", " ")))
    return finding["code"], frozenset(words) - _COUNTING


class Outlook:
    """Show it each line with `add` or `add_ready`."""

    def __init__(self, context: Context) -> None:
        self.names = UnknownNames(context)
        self.ready = self.incomplete = 0
        self._lacking: Counter[str] = Counter()
        self._checks: Counter[str] = Counter()
        self._causes: dict[tuple[Any, ...], dict[str, Any]] = {}

    def add_ready(self, row: Row, fields: Mapping[str, str]) -> None:
        """A line with no findings, as most are."""
        self.ready += 1
        self.names.add(fields, row.custom, ())

    def add(self, row: Row, fields: Mapping[str, str], summary: Mapping[str, Any]) -> None:
        """`summary` is in words. With no `status`, it is that of a line that is ready to size."""
        findings = [one for one in summary.get("findings", ()) if one["level"] in _LEVELS]
        lacking = lacking_fields(fields, findings)
        self.ready += summary.get("status", "sized") in ("sized", "infeasible")
        self.incomplete += bool(lacking)
        self._lacking.update(lacking)
        if lacking and (check := summary.get("class_check")):
            self._checks[check] += 1
        faulty = {name for one in findings if one["level"] == "fault" for name in one["fields"]}
        self.names.add(fields, row.custom, faulty)
        # What a line lacks, and a spec to map, are each said in a place of their own.
        has_own_spec = self.names.is_unknown("pipe_class", fields.get("pipe_class", "")[:200])
        said = {*lacking, "pipe_class"} if has_own_spec else set(lacking)
        causes = {
            cause_of(one, row.tag): one
            for one in reversed(findings)
            if one["level"] != "fault" or said.isdisjoint(one["fields"])
        }
        for key, finding in causes.items():
            blank = {"level": finding["level"], "message": finding["message"], "count": 0}
            cause = self._causes.setdefault(key, blank | {"lines": []})
            cause["count"] += 1
            if cause["count"] <= _MOST_EXAMPLES:
                cause["lines"].append(row.tag[:200])

    def sentences(self) -> list[str]:
        """About the lines that lack data, if any do."""
        if not self.incomplete:
            return []
        lacks = [f"{LINE_FIELDS[name].label.lower()} ({n})" for name, n in self._lacking.items()]
        subject = f"{self.incomplete} lines lack" if self.incomplete > 1 else "1 line lacks"
        said = [f"{subject} data to be sized: {some(lacks)}."]
        checks = [f"{words} on {n}" for key, words in _CHECKS.items() if (n := self._checks[key])]
        if checks:
            said.append(f"At the present size, the class {', '.join(checks)}.")
        if unchecked := self.incomplete - sum(self._checks[key] for key in _CHECKS):
            said.append(f"On {unchecked}, checking the class needs a known class and a pressure.")
        return said

    def as_json(self) -> dict[str, Any]:
        causes = sorted(
            self._causes.values(), key=lambda one: (_LEVELS.index(one["level"]), -one["count"])
        )
        outlook = {
            "ready": self.ready,
            "incomplete": self.incomplete,
            "lacking": dict(self._lacking),
            "class_checks": dict(self._checks),
            "messages": self.sentences(),
        }
        shown = {"outlook": outlook, "causes": causes[:_MOST_CAUSES], "cause_count": len(causes)}
        return shown | self.names.as_json()


def few_warnings(lines: Iterable[Mapping[str, Any]]) -> list[str]:
    """Each line's warnings for the command, but only the first few lines' of each cause."""
    counts: Counter[tuple[Any, ...]] = Counter()
    shown = []
    for line in lines:
        warnings = line["findings"][: line["warning_count"]]
        causes = [cause_of(finding, line["tag"]) for finding in warnings]
        counts.update(set(causes))
        shown += [
            (counts[cause] <= _MOST_EXAMPLES, f"{line['tag']}: {finding['message']}")
            for cause, finding in zip(causes, warnings, strict=True)
        ]
    texts = [text for is_shown, text in shown if is_shown]
    if more := len(shown) - len(texts):
        texts.append(f"More warnings of the same causes: {more}. Both -o and --json give them all.")
    return texts
