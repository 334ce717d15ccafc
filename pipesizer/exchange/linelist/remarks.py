"""A remark that would change the size, if the line's fields said the same."""

import re
from functools import lru_cache

from pipesizer.exchange.linelist.findings import LineList, Row
from pipesizer.exchange.linelist.flows import SAME_FLOW
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.phases import quantity_of, stated_phase
from pipesizer.exchange.linelist.unused import note_key
from pipesizer.exchange.linelist.vocabulary import word_set, words_of

_LONGEST_READ = 400
# A column such as Flow type or Pumped/Gravity is read as a remark too.
_KINDS = word_set("type regime mode pumped remarks")
_CLAUSE_END = re.compile(r"[;\n]|[.,] (?=[A-Z])")
_DENIAL = re.compile(r"(?i)\b(no|not(?! (to )?exceed)|non|never|avoid\w*|prevent\w*|without)\b")
_FIGURE = re.compile(r"(?<![\w.,-])(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?) ?([^\W\d][\w/]*)")
_VELOCITY_LIMIT = (
    r"(\b(max|min|limit|exceed|below|under|above|at least)|[<>≤≥]).*\d ?(m/s|ft/s|fps)"
    r"|\d ?(m/s|ft/s|fps)\w* \(?(max|min)"
)
# What a remark may say, the fields that would say it too, and what to do if none does.
_SAYINGS = [
    (re.compile(pattern, re.IGNORECASE), fields.split(), advice)
    for pattern, fields, advice in (
        (_VELOCITY_LIMIT, "max_velocity min_velocity criteria", "give the limit its own column"),
        (
            r"\b(two|2)[- ]phase\b",
            "vapour_fraction upstream_pressure",
            "give the line its vapour fraction",
        ),
        (
            r"\bgravity[- ](flow|line|drain|fed|feed)\b|\bby gravity\b|^gravity\W*$",
            "slope criteria available_pressure_drop outlet_pressure",
            "give the line a slope, or criteria for gravity",
        ),
        (
            r"\d ?(wt ?)?% ?(w/w |wt |dry )?solids\b",
            "solids_by_mass solids_by_volume particle_size yield_stress flow_index",
            "give the solids their own columns",
        ),
    )
]


def check_remarks(found: LineList) -> None:
    kinds = [
        column
        for column in found.columns
        if (column.use, column.source) == (CUSTOM, "header") and words_of(column.header) & _KINDS
    ]
    for row in found.rows:
        # A line may have from its stream all that the remark says.
        if row.typed is not None or row.fields.get("stream"):
            continue
        if warning := _warning(row.fields.get("remarks", ""), row):
            row.note("remarks", warning)
        for column in kinds:
            if warning := _warning(row.custom.get(column.custom_name, ""), row):
                row.notes[note_key(column)] = f"In {column}, {warning}."


def _warning(remark: str, row: Row) -> str:
    for clause in _clauses(remark[:_LONGEST_READ]) if remark else ():
        if advice := _unheeded(clause, row) or _larger_flow(clause, row):
            return f"'{clause[:80]}' is not used in sizing; if it holds, {advice}"
    return ""


@lru_cache(maxsize=4096)
def _clauses(remark: str) -> tuple[str, ...]:
    return tuple(one.strip() for one in _CLAUSE_END.split(remark) if not _DENIAL.search(one))


def _unheeded(clause: str, row: Row) -> str:
    for pattern, fields, advice in _SAYINGS:
        if not pattern.search(clause) or any(map(row.fields.get, fields)):
            continue
        # A service rule reads the service, and a two-phase line asks for its own fraction.
        if "slope" in fields and "gravity" in row.fields.get("service", "").casefold():
            continue
        if "vapour_fraction" not in fields or stated_phase(row) != "two-phase":
            return advice
    return ""


def _larger_flow(clause: str, row: Row) -> str:
    for number, unit in () if row.fields.get("cases") else _FIGURE.findall(clause):
        if said := quantity_of("flow", f"{number.replace(',', '')} {unit}"):
            flows = (quantity_of(name, row.fields.get(name, "")) for name in ("flow", "max_flow"))
            own = [flow.value for flow in flows if flow and flow.dimension == said.dimension]
            if own and said.value > SAME_FLOW * max(own):
                return "give it as the maximum flow"
    return ""
