"""What every calculation is: typed input → resolved input → pure function → typed result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from calcs.context import Context
from calcs.model import Model, validate
from calcs.report.blocks import Report
from calcs.units.display import Display

InputT = TypeVar("InputT", bound=Model)
ResolvedT = TypeVar("ResolvedT", bound=Model)
ResultT = TypeVar("ResultT", bound=Model)


class Monitor:
    """How a long calculation reports progress and learns to stop. This one lets it run."""

    def progress(self, fraction: float, message: str) -> None:
        """Called often; a subclass throttles."""

    def cancelled(self) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[InputT, ResolvedT, ResultT]):
    """A calculation that can be run, recorded, replayed and printed.

    The resolved input holds every number used and its source, so `compute` and `report` need no
    catalogue. Results have a `warnings` list. Raise `method_version` whenever results change.
    """

    name: str
    title: str
    summary: str
    method_version: int
    input: type[InputT]
    resolved: type[ResolvedT]
    result: type[ResultT]
    example: dict[str, Any]
    resolve: Callable[[InputT, Context], ResolvedT]
    compute: Callable[[ResolvedT, Monitor], ResultT]
    report: Callable[[ResolvedT, ResultT, Display], Report]
    # For a search: the faults of a stored result, found without searching again.
    recheck: Callable[[ResolvedT, ResultT], list[str]] | None = None
    # Takes many seconds, so it belongs on the queue for long jobs.
    slow: bool = False

    def read(self, given: object, context: Context) -> ResolvedT:
        """Validate and resolve an input as typed."""
        return self.resolve(validate(self.input, given), context)

    def run(self, given: object, context: Context) -> tuple[ResolvedT, ResultT]:
        resolved = self.read(given, context)
        return resolved, self.compute(resolved, Monitor())


AnyKind = Kind[Any, Any, Any]
