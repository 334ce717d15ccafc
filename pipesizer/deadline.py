"""The time that a calculation may take while a request waits for it."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

from calcs.interruption import interrupted_by

SECONDS = 20

_is_waited_for: ContextVar[bool] = ContextVar("is_waited_for", default=False)


def deadline(seconds: float | None = None) -> AbstractContextManager[None]:
    """Past it, the calculation raises InterruptedCalculationError."""
    allowed = SECONDS if seconds is None else seconds
    return _stopped_after(
        allowed,
        time.monotonic,
        f"The calculation was stopped after {allowed:g} s, which is as long as a request may take. "
        "Make it smaller, or store it in a project through the API, where it runs as a job.",
    )


@contextmanager
def waited_for(is_waited_for: bool = True) -> Iterator[None]:
    """Says whether `saving_deadline` holds within this. In a worker or a command it does not."""
    token = _is_waited_for.set(is_waited_for)
    try:
        yield
    finally:
        _is_waited_for.reset(token)


@contextmanager
def saving_deadline() -> Iterator[None]:
    """For resolving one batch of what is to be saved, before anything is committed.

    It counts CPU time. Loading CoolProp takes 3 s of that, and on a busy machine a clock would
    refuse an ordinary first edit.
    """
    words = (
        f"Nothing was saved: working out the fluids was stopped after {SECONDS:g} s, which is as "
        "long as a request may take. Try again with fewer lines, cases or components, or import "
        "a file, which runs as a job."
    )
    with (
        _stopped_after(SECONDS, time.thread_time, words) if _is_waited_for.get() else nullcontext()
    ):
        yield


def _stopped_after(
    seconds: float, clock: Callable[[], float], words: str
) -> AbstractContextManager[None]:
    end = clock() + seconds
    return interrupted_by(lambda: words if clock() > end else None)
