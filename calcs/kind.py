"""What every calculation is: typed input → resolved input → pure function → typed result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

import orjson

from calcs.basis import read_basis
from calcs.context import Context
from calcs.corrections import Recorded, method_version
from calcs.errors import CalculationError, InputError
from calcs.findings import summary_findings, word_error, word_result, word_summary, worded_model
from calcs.model import Model, validate, with_shared_parts
from calcs.replay import Mismatch
from calcs.report.blocks import Report, Section
from calcs.units.display import Display

InputT = TypeVar("InputT", bound=Model)
ResolvedT = TypeVar("ResolvedT", bound=Model)
ResultT = TypeVar("ResultT", bound=Model)
# Changes a stored resolved input and result, as JSON, in place.
Upgrade = Callable[[dict[str, Any], dict[str, Any]], None]


class Monitor:
    """How a long calculation reports progress and learns to stop. This one lets it run."""

    def progress(self, fraction: float, message: str) -> None:
        """Called often; a subclass throttles."""

    def cancelled(self) -> bool:
        return False


def plain_summary(resolved: Any, result: Any) -> dict[str, Any]:
    status = {"status": "solved" if getattr(result, "feasible", True) else "infeasible"}
    return status | summary_findings([one for one in result.findings if one.is_warning])


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[InputT, ResolvedT, ResultT]):
    """A calculation that can be run, recorded, replayed and printed.

    The resolved input holds every number used and its source, so `compute` and `report` need no
    catalogue. Results have `findings`. A change to results is a `Correction`.
    """

    name: str
    title: str
    summary: str
    input: type[InputT]
    resolved: type[ResolvedT]
    # Other shapes of resolved input, each by a key that it alone has.
    variants: Mapping[str, type[ResolvedT]] = field(default_factory=dict)
    result: type[ResultT]
    example: dict[str, Any]
    resolve: Callable[[InputT, Context], ResolvedT]
    compute: Callable[[ResolvedT, Monitor], ResultT]
    report: Callable[[ResolvedT, ResultT, Display], Report]
    # A first section for the report, which also reads the input as typed for its layout.
    picture: Callable[[Mapping[str, Any], ResolvedT, ResultT, Display], Section] | None = None
    # Where working on arrays is quicker than `compute` in a loop. It never raises.
    compute_many: Callable[[Sequence[ResolvedT]], list[ResultT]] | None = None
    # The few keys that stand for a result in lists.
    summarise: Callable[[ResolvedT, ResultT], dict[str, Any]] = plain_summary
    # For a search or an iteration: the faults of a stored result, found without seeking it again.
    recheck: Callable[[ResolvedT, ResultT], list[Mismatch]] | None = None
    # The result's fields that must stay as approved for an approval to outlast new prices.
    decision: tuple[str, ...] = ()
    # Oldest first, each from one stored shape to the next. A new field with a default needs none.
    upgrades: tuple[Upgrade, ...] = ()
    # Takes many seconds, so it belongs on the queue for long jobs.
    slow: bool = False

    @property
    def method_version(self) -> int:
        return method_version(self.name)

    @property
    def shape(self) -> int:
        return 1 + len(self.upgrades)

    def open_record(self, record: Mapping[str, Any]) -> Recorded:
        """A sealed record's content, brought to today's shape. `record` is left as it is."""
        shape, resolved, result = record.get("shape", 1), record["resolved"], record["result"]
        if shape > self.shape or record["method_version"] > self.method_version:
            raise InputError.at("", "it was made by a newer Pipesizer; upgrade this one")
        if shape < self.shape:
            resolved, result = orjson.loads(orjson.dumps([resolved, result]))
        for upgrade in self.upgrades[shape - 1 :]:
            upgrade(resolved, result)
        model = next((one for key, one in self.variants.items() if key in resolved), self.resolved)
        resolved = validate(model, with_shared_parts(model, resolved))
        return Recorded(record["input"], resolved, validate(self.result, result))

    def illustrated_report(
        self, given: Mapping[str, Any], resolved: ResolvedT, result: ResultT, display: Display
    ) -> Report:
        findings = getattr(result, "findings", ())
        faults = [one.message(display) for one in findings if one.level == "fault"]
        report = replace(self.report(resolved, result, display), faults=faults)
        if not self.picture:
            return report
        picture = self.picture(given, resolved, result, display)
        return replace(report, sections=[picture, *report.sections])

    def compute_each(
        self, inputs: Sequence[ResolvedT], monitor: Monitor
    ) -> Sequence[ResultT | CalculationError]:
        if self.compute_many:
            return self.compute_many(inputs)
        outcomes: list[ResultT | CalculationError] = []
        for resolved in inputs:
            try:
                outcomes.append(self.compute(resolved, monitor))
            except CalculationError as error:
                outcomes.append(error)
        return outcomes

    @property
    def takes_basis(self) -> bool:
        """Its input may carry a `basis`, which takes the place of the project's."""
        return "basis" in self.input.model_fields

    @cached_property
    def worded_result(self) -> type[Model]:
        """The shape of an `answer`."""
        return worded_model(self.result)

    def context_for(self, given: object, context: Context) -> Context:
        basis = given.get("basis") if self.takes_basis and isinstance(given, dict) else None
        if basis is None:
            return context
        try:
            return replace(context, basis=read_basis(basis))
        except InputError as error:
            raise error.under("basis") from None

    def read(self, given: object, context: Context) -> ResolvedT:
        """Validate and resolve an input as typed. Errors are worded in the basis's units."""
        typed, context = validate(self.input, given), self.context_for(given, context)
        try:
            return self.resolve(typed, context)
        except CalculationError as error:
            raise word_error(error, context.display) from None

    def run(self, given: object, context: Context) -> tuple[ResolvedT, ResultT]:
        resolved = self.read(given, context)
        try:
            return resolved, self.compute(resolved, Monitor())
        except CalculationError as error:
            raise word_error(error, self.context_for(given, context).display) from None

    def answer(self, given: object, context: Context) -> dict[str, Any]:
        """The result as the commands and the API give it."""
        _, result = self.run(given, context)
        return word_result(result.as_json(), self.context_for(given, context).display)

    # The next two are reached through a kind because loading it registers its wordings.

    def word_result(self, stored: dict[str, Any], display: Display) -> dict[str, Any]:
        return word_result(stored, display)

    def word_summary(
        self, stored: dict[str, Any], display: Display, cautions: Iterable[str] = ()
    ) -> dict[str, Any]:
        return word_summary(stored, display, cautions)


AnyKind = Kind[Any, Any, Any]
