"""Stopping a calculation from outside, at the checkpoints that every long one keeps passing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_cause: ContextVar[Callable[[], str | None]] = ContextVar("cause", default=lambda: None)


class InterruptedCalculationError(Exception):
    """No CalculationError, or a search would take it for a point with no answer and go on."""


@contextmanager
def interrupted_by(cause: Callable[[], str | None]) -> Iterator[None]:
    """Within this, a calculation ends with the words of `cause` as soon as it gives any.

    The causes that were already set still hold.
    """
    outer = _cause.get()
    token = _cause.set(lambda: cause() or outer())
    try:
        yield
    finally:
        _cause.reset(token)


def checkpoint() -> None:
    if words := _cause.get()():
        raise InterruptedCalculationError(words)
