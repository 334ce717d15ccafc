"""Which sheets and blocks are cases of the same streams, and which only carry on a table."""

import re
from dataclasses import dataclass, field

from calcs.errors import InputError
from calcs.model import unknown_name
from calcs.sizing.cases import CASE_FIELDS, MOST_CASES, NORMAL, write_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.inheritance import case_key
from pipesizer.exchange.linelist.case_headings import is_normal
from pipesizer.exchange.linelist.findings import Answer, Question, some
from pipesizer.exchange.streams import words
from pipesizer.exchange.streams.findings import Balance, Stream
from pipesizer.exchange.streams.mapping import BalanceMapping
from pipesizer.exchange.streams.parts import Part
from pipesizer.exchange.tables.grid import Cell, refusal

_PAGE = re.compile(
    r"(?i)[\s_-]*\(?(cont(inued|'?d)?\.?|(page|sheet|part|p\.?)? ?\d+( of \d+)?)\)?$"
)
_REVISION = re.compile(r"(?i)(?<![a-z])(rev(ision)?|issue|version)(?![a-z]{2})")
_USUAL = re.compile(r"(?i)(?<![a-z])(normal|base|nominal)(?![a-z])")
_STATE = ("flow", "temperature", "pressure", "density", "component", "liquid_volume")
_LONGEST_NAME = 50


@dataclass
class Case:
    """`is_stated` where the table itself names it, and not just its sheet."""

    name: str
    is_stated: bool
    streams: dict[str, list[Part]] = field(default_factory=dict)

    def add(self, other: "Case") -> None:
        for name, parts in other.streams.items():
            self.streams.setdefault(name, []).extend(parts)

    def rivals(self, other: "Case") -> bool:
        """Whether it gives the same streams other figures."""
        shared = self.streams.keys() & other.streams.keys()
        if 2 * len(shared) < min(len(self.streams), len(other.streams)):
            return False
        for name in shared:
            ours, theirs = _state(self.streams[name]), _state(other.streams[name])
            if any(ours[key] != theirs[key] for key in ours.keys() & theirs.keys()):
                return True
        return False


def _state(parts: list[Part]) -> dict[tuple[object, ...], Cell]:
    return {
        (*key, entry.label.basis, entry.label.component, _kind(entry.label.unit)): cell
        for part in parts
        for key, entries in part.index.items()
        if key[0] in _STATE
        for entry in entries
        if entry.label and (cell := part.table.cell(entry.row, part.column)) != ""
    }


def _kind(unit: str) -> str:
    return re.sub(r"[\W_]|r$", "", unit.casefold())


def sort_into_cases(parts: list[Part], given: BalanceMapping, found: Balance) -> list[Case]:
    """The normal one first."""
    pieces: dict[tuple[str, str], Case] = {}
    for part in parts:
        sheet = part.table.grid.name
        piece = pieces.setdefault((sheet, part.case), Case(part.case or sheet, bool(part.case)))
        piece.streams.setdefault(part.name, []).append(part)
    cases: list[Case] = []
    last = None
    for (sheet, _), piece in pieces.items():
        if home := _home(piece, cases, last):
            home.add(piece)
            # "Winter 1" and "Winter 2" are pages of Winter.
            stem = _PAGE.sub("", home.name)
            if stem and [_stem(c.name) for c in (*cases, piece)].count(stem.casefold()) == 2:
                home.name = stem if _stem(piece.name) == stem.casefold() else home.name
        else:
            piece.name = _own_name(piece, sheet, cases)
            cases.append(piece)
        last = home or piece
        if len(cases) > MOST_CASES + 1 and not _is_only_label(cases):
            raise refusal(
                f"has more than the limit of {MOST_CASES + 1} cases; name the sheets to read"
            )
    if _is_only_label(cases):
        for other in cases[1:]:
            cases[0].add(other)
        del cases[1:]
    if len(cases) > 1 or given.normal_case:
        _put_normal_first(cases, given, found)
    return cases


def _is_only_label(cases: list[Case]) -> bool:
    """With each stream in one case alone, a case says only when its figures hold."""
    return sum(len(case.streams) for case in cases) == len({n for c in cases for n in c.streams})


def _stem(name: str) -> str:
    return _PAGE.sub("", name).casefold()


def _home(piece: Case, cases: list[Case], last: Case | None) -> Case | None:
    """The case that `piece` carries on."""
    if piece.is_stated:
        alike = [case for case in cases if case.name.casefold() == piece.name.casefold()]
    else:
        is_numbered = bool(re.fullmatch(r"(?i)(case|scenario)\W*\d+", piece.name))
        alike = [c for c in cases if _stem(c.name) == _stem(piece.name) and not is_numbered]
        title = words.case_title(_stem(piece.name)) or _stem(piece.name)
        alike = alike or [c for c in cases if c.name.casefold() in re.split(r"[\W_]+", title)]
        if not alike and last and not words.is_case_name(_stem(piece.name) or piece.name):
            alike = [] if is_numbered or any(c.rivals(piece) for c in cases) else [last]
    return next((case for case in reversed(alike) if not case.rivals(piece)), None)


def _own_name(piece: Case, sheet: str, cases: list[Case]) -> str:
    taken = {case.name.casefold() for case in cases}
    for name in (piece.name or NORMAL, sheet, f"Case {len(cases) + 1}"):
        if (name := " ".join(name.split())[:_LONGEST_NAME]) and name.casefold() not in taken:
            return name
    return f"{piece.name[: _LONGEST_NAME - 5]} ({len(cases) + 1})"


def _put_normal_first(cases: list[Case], given: BalanceMapping, found: Balance) -> None:
    names = [case.name for case in cases]
    if given.normal_case:
        chosen = [case for case in cases if case.name.casefold() == given.normal_case.casefold()]
        if not chosen:
            raise InputError.at(
                "mapping.normal_case", unknown_name("case", given.normal_case, names)
            )
    else:
        chosen = [case for case in cases if is_normal(case.name)]
        chosen = chosen or [case for case in cases if _USUAL.search(case.name)] or cases
    normal = chosen[0]
    cases.sort(key=lambda case: case is not normal)
    if len(cases) == 1:
        return
    found.cases = [case.name for case in cases]
    others = some([f"'{name}'" for name in found.cases[1:]])
    advice = "" if given.normal_case else " The mapping's normal_case chooses another."
    found.tell(f"'{normal.name}' is the normal case, and streams must also suit {others}.{advice}")
    revisions = [name for name in names if _REVISION.search(name) and name in found.sheets]
    if revisions and not given.sheets and not all(map(words.case_title, revisions)):
        message = (
            f"Sheets {some(names)} may be revisions, not cases. Name the sheets in the mapping."
        )
        answers = [Answer(f"Read only '{name}'", {"sheets": [name]}) for name in revisions]
        answers.append(Answer("Read them as cases", {"sheets": found.sheets}))
        found.ask(Question("sheets", message, alternatives=tuple(answers)))


def join_cases(by_case: dict[str, Stream], names: list[str], found: Balance) -> Stream:
    """One stream with its other cases. `names` are all the cases, the normal one first."""
    first, stream = next(iter(by_case.items()))
    others = {name: one for name, one in by_case.items() if name != names[0]}
    # A line's own flow is called Normal.
    titles = {name: f"{name} case" if name.casefold() == "normal" else name for name in others}
    cases = [
        {"name": titles[name]} | {key: one.fields[key] for key in CASE_FIELDS if key in one.fields}
        for name, one in others.items()
    ]
    for case in cases:
        # It must not pass for the normal flow at other conditions.
        case.setdefault("flow", "TBA")
    for name, one in others.items():
        if one is not stream:
            stream.sources |= {case_key(titles[name], key): at for key, at in one.sources.items()}
            stream.faults += one.faults
            _note_what_no_case_has(one, stream)
            stream.doubts += one.doubts
            if one.notes:
                earlier = [stream.notes["cases"]] if "cases" in stream.notes else []
                stream.notes["cases"] = " ".join([*earlier, f"Case '{name}':", *one.notes.values()])
    if names[0] not in by_case:
        stream.sources |= {case_key(titles[first], key): at for key, at in stream.sources.items()}
        stream.fields["flow"], stream.sources["flow"] = "NNF", f"absent from '{names[0]}'"
    if absent := [f"'{name}'" for name in names if name not in by_case]:
        stream.note("cases", f"the stream is not in case {some(absent)}")
    if cases:
        stream.sources["cases"] = "; ".join(f"{name}: {one.where}" for name, one in others.items())
        try:
            stream.fields["cases"] = write_cases(cases)
        except InputError as error:
            stream.reject(f"is stream {stream.tag}, where {error.problems[0].message}")
    return stream


def _note_what_no_case_has(case: Stream, stream: Stream) -> None:
    """Such as a maximum flow, of which a line has only one."""
    for name, text in case.fields.items():
        is_of_the_line = name not in CASE_FIELDS and LINE_FIELDS[name].sizing
        if is_of_the_line and LINE_FIELDS[name].measure and text != stream.fields.get(name):
            case.note(name, f"{text} is not used, as only the normal case can give it")
