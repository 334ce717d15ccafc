"""One line with its stream: which values it takes, in each case. docs/streams.md has the rules."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from calcs.context import Context
from calcs.errors import InputError
from calcs.findings import Finding, Wording, distinct
from calcs.sizing.cases import FLOW_CASES, TypedCase, case_place, read_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.identity import plain_tag
from calcs.sizing.inheritance import Inheritance, case_key, field_of_key
from calcs.sizing.resolve_cases import FLUID_PROPERTIES
from calcs.sizing.stream_state import FLOWS, Adapted, State, adapt, scaled
from calcs.units.parse import QuantityError
from calcs.units.placeholders import placeholder

# All that a line can take from a stream.
STREAM_FIELDS = tuple(
    name
    for name in LINE_FIELDS
    if name in (*FLOWS, *FLUID_PROPERTIES, "fluid", "pressure", "temperature", "hours_per_year")
    or name == "cases"
)
_OF_ONE_CASE = frozenset(STREAM_FIELDS) - {"cases"}
# Typed unlike the stream's normal case, these hold in its other cases too.
_CONDITIONS = ("flow", "pressure", "temperature", "fluid", "phase", "composition")
# A case that has one of these of its own keeps it, though the line types the first another way.
_SAME_THING = {
    "liquid_density": {"density"},
    "vapour_density": {"density"},
    "liquid_viscosity": {"viscosity"},
    "vapour_viscosity": {"viscosity"},
    "gas_gravity": {"molar_mass", "composition"},
}
NO_VALUE = ("blank", "unknown", "hold")

_OTHER_SPELLING = Wording(
    "stream-spelling", "note", "Stream '{typed}' is taken as the balance's '{name}'.", "stream"
)
SHARE_UNUSED = Wording(
    "share-without-stream",
    "caution",
    "The share of flow is not used, as the line takes no flow from a stream.",
    "stream_share",
)
_OVER_THE_WHOLE = Wording(
    "share-over-whole",
    "caution",
    "The line carries {percent:g} % of its stream's flow, which is more than all of it.",
    "stream_share",
)
_HELD = Wording("stream-fills-hold", "caution", "{label} is '{text}', so the stream's is used.")
_LESS_FLOW = Wording(
    "stream-flow-larger",
    "caution",
    "The typed {typed} wins, though the stream's {given} is larger.",
)
_NO_FLOW = Wording(
    "stream-has-no-flow",
    "caution",
    "The stream has no flow, so the line is sized on its typed cases alone.",
    "stream",
)
_CASES_OVERRIDDEN = Wording(
    "stream-cases-overridden",
    "caution",
    "The typed {what} differs from the stream's, and takes the place of its own in {cases}.",
)
_CASES_KEEP = Wording(
    "stream-cases-keep",
    "caution",
    "The typed {what} is for normal flow; the stream's own is used in {cases}.",
)
_CASE_LEFT_OUT = Wording(
    "stream-case-left-out",
    "caution",
    "The stream's case '{name}' is left out, as the line's {what} is called that.",
    "cases",
)


@dataclass(frozen=True)
class Stream:
    """`fields` are as a line's. `places` has where each came from, by field or `case_key`."""

    name: str
    fields: Mapping[str, str]
    places: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    revision: str = ""
    normal_case: str = ""


def filled(fields: Mapping[str, str]) -> dict[str, str]:
    """Without the words that say there is no value yet."""
    return {
        name: text
        for name, text in fields.items()
        if name in _OF_ONE_CASE and placeholder(text) not in NO_VALUE
    }


class Merge:
    """One line with its stream."""

    def __init__(self, stream: Stream, typed: dict[str, str], context: Context) -> None:
        self._stream, self._typed, self._context = stream, typed, context
        self._own, self._places = filled(typed), dict(stream.places)
        self._origins: dict[str, list[str]] = {}
        self._findings: list[Finding] = []
        self._typed_over: dict[str, str] = {}
        self._share = 1.0

    def result(self, name: str, share: str) -> Inheritance:
        stream, lacking = self._stream, []
        if plain_tag(name) != plain_tag(stream.name):
            self._findings.append(_OTHER_SPELLING(typed=name, name=stream.name))
        try:
            self._share = LINE_FIELDS["stream_share"].read(share) if share else 1.0
        except QuantityError:
            # The line's own reading names any other fault of the cell.
            if placeholder(share):
                lacking = ["stream_share", f"is '{share[:60]}', but is needed to find the flow"]
            self._share = 0.0
        values = self._merged()
        takes_flow = any(field_of_key(key) in FLOWS for key in self._origins)
        if not (takes_flow or self._own.keys() & set(FLOWS)) and self._share:
            self._findings.append(_NO_FLOW())
        elif share and not takes_flow and self._share:
            self._findings.append(SHARE_UNUSED())
        elif self._share > 1:
            self._findings.append(_OVER_THE_WHOLE(percent=100 * self._share))
        if "flow" in self._own:
            lacking = []
        return Inheritance(
            stream.name,
            stream.revision,
            stream.normal_case,
            values,
            self._origins,
            [finding.as_json() for finding in distinct(self._findings)],
            [
                f"Stream {stream.name}: {note}"
                for key, note in stream.notes.items()
                if key not in self._own
            ],
            lacking,
            bool(lacking),
            self._typed_over,
        )

    def _shared(self, fields: Mapping[str, str]) -> dict[str, str]:
        """A stream's case with the line's share of its flows, or none where that is not known."""
        given = {
            name: text
            for name, text in fields.items()
            if name in _OF_ONE_CASE and (self._share or name not in FLOWS)
        }
        if self._share != 1:
            given |= {name: scaled(given[name], self._share) for name in FLOWS if name in given}
        return given

    def _merged(self) -> dict[str, str]:
        normal = self._shared(self._stream.fields)
        ours, theirs = State(self._own, self._context), State(normal, self._context)
        unlike = {name for name in self._own if theirs.differs(name, ours)}
        self._typed_over = {name: text for name, text in normal.items() if name in unlike}
        if not _flows(self._own.get("flow", "")):
            # No normal flow says nothing of the other cases.
            unlike.discard("flow")
        left = adapt(normal, theirs, ours, self._context)
        if "flow" in unlike:
            left.drop("min_flow", "max_flow")
        dropped = "flow" in unlike and "max_flow" not in self._own
        self._findings += _less_flow(theirs, ours, "flow", "flow")
        self._findings += _less_flow(theirs, ours, "max_flow", "flow" if dropped else "max_flow")
        cases = self._cases(normal, unlike, left)
        values = self._take(left, self._own, "")
        for name in values.keys() & self._typed.keys():
            if placeholder(text := self._typed[name]) == "hold":
                self._findings.append(_HELD(name, label=LINE_FIELDS[name].label, text=text[:60]))
        return values | ({"cases": cases} if cases else {})

    def _take(self, left: Adapted, own: Mapping[str, str], case: str) -> dict[str, str]:
        values = {name: text for name, text in left.values.items() if name not in own}
        for name in values:
            key = case_key(case, name) if case else name
            share = f"{100 * self._share:.4g} % of it" if name in FLOWS and self._share != 1 else ""
            how = ", ".join(filter(None, (share, left.how.get(name))))
            self._origins[key] = [self._places.get(key, ""), how]
        said = [one for one in left.findings if one not in self._findings]
        self._findings += [one.at(case_place(case)) for one in said] if case else said
        return values

    def _cases(self, normal: dict[str, str], unlike: set[str], first: Adapted) -> str:
        """The stream's other cases and then the line's, or nothing if the stream adds none."""
        try:
            own = read_cases(self._typed.get("cases", ""))
        except InputError:
            return ""
        try:
            given = read_cases(self._stream.fields.get("cases", ""))
        except InputError:
            return self._stream.fields["cases"]
        names = {case.get("name", "").casefold(): case for case in own}
        given += self._flows_for(names, given, first)
        taken = {FLOW_CASES[key].casefold(): key for key in FLOWS[1:] if key in self._own}
        self._findings += first.findings
        cases, overridden, kept = [], dict[str, list[str]](), dict[str, list[str]]()
        for case in given:
            name = case.get("name", "")
            if key := taken.get(name.casefold()):
                what = LINE_FIELDS[key].label.lower()
                self._findings.append(_CASE_LEFT_OUT(name=name, what=what))
                continue
            typed, values = names.get(name.casefold(), {}), self._shared(case)
            own = [one for one in own if one is not typed]
            its_own = {key for key in values if values[key] != normal.get(key)} - typed.keys()
            if "flow" in its_own and not _flows(values["flow"]):
                typed = {"flow": values["flow"]} | typed
                its_own.remove("flow")
            wins = its_own & unlike & set(_CONDITIONS)
            rivals = {key for key in self._own if its_own & _SAME_THING.get(key, set())}
            its_own |= rivals
            for key in sorted(its_own & self._own.keys() - {"hours_per_year"}):
                if key in wins:
                    overridden.setdefault(key, []).append(name)
                elif key in unlike or key not in normal:
                    kept.setdefault(key, []).append(name)
            cases.append(self._case(name, normal, values, its_own - wins, typed))
        for wording, found in ((_CASES_OVERRIDDEN, overridden), (_CASES_KEEP, kept)):
            for key, listed in found.items():
                words = ", ".join(f"'{name}'" for name in listed)
                what = LINE_FIELDS[key].label.lower()
                self._findings.append(wording(key, what=what, cases=words))
        return json.dumps([*cases, *own], ensure_ascii=False) if cases else ""

    def _flows_for(
        self, own: Mapping[str, TypedCase], given: list[TypedCase], first: Adapted
    ) -> list[TypedCase]:
        """As cases of the stream, the flows that it has for those that only the line names."""
        taken, cases = {case.get("name", "").casefold() for case in given}, []
        ends = {FLOW_CASES[key].casefold(): key for key in FLOWS[1:]}
        for folded, case in own.items():
            key, name = ends.get(folded, "flow"), case.get("name", "")
            if key == "flow":
                # In another state, it is the mass that stays the same.
                is_moved = not case.keys().isdisjoint(("pressure", "temperature"))
                is_wanted = is_moved and "flow" in first.values and "flow" not in case | self._own
            else:
                is_wanted = bool(first.drop(key)) and key not in self._own
            if is_wanted and name and folded not in taken:
                cases.append({"name": name, "flow": self._stream.fields[key]})
                self._places[case_key(name, "flow")] = self._places.get(key, "")
        return cases

    def _case(
        self,
        name: str,
        normal: dict[str, str],
        given: dict[str, str],
        keeps: set[str],
        typed: TypedCase,
    ) -> TypedCase:
        """`keeps` are the fields in which the line's normal values do not hold for this case."""
        own = {key: text for key, text in self._own.items() if key not in keeps}
        for key in (*FLOWS[1:], "hours_per_year"):
            own.pop(key, None)
        if not _flows(own.get("flow", "")):
            own.pop("flow", None)
        if keeps & {"phase", "fluid"}:
            own = {key: text for key, text in own.items() if key not in FLUID_PROPERTIES}
            normal = {key: text for key, text in normal.items() if key not in FLUID_PROPERTIES}
        ours = own | filled(typed)
        theirs, typed_state = (State(fields, self._context) for fields in (normal | given, ours))
        left = adapt(given, theirs, typed_state, self._context)
        if "flow" in typed:
            left.findings += _less_flow(theirs, typed_state, "flow", "flow")
        for key, lost in left.displaced.items():
            if key not in typed and keeps.intersection(lost):
                what = LINE_FIELDS[key].label.lower()
                self._findings.append(_CASES_OVERRIDDEN(key, what=what, cases=f"'{name}'"))
        values = self._take(left, ours, name)
        # A case with its own composition takes no property from the line unless it repeats it.
        repeated = {
            key: text
            for key, text in own.items()
            if key in given or ("composition" in keeps and key not in ("density", "flow"))
        }
        rest = {key: text for key, text in typed.items() if key not in values}
        return values | repeated | rest | {"name": name}


def _less_flow(theirs: State, ours: State, given: str, typed: str) -> list[Finding]:
    if not theirs.exceeds(given, ours, typed):
        return []
    labels = [LINE_FIELDS[name].label.lower() for name in (typed, given)]
    return [_LESS_FLOW(typed, typed=labels[0], given=labels[1])]


def _flows(text: str) -> bool:
    try:
        return bool(LINE_FIELDS["flow"].read(text).value)
    except QuantityError:
        return False
