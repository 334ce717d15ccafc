"""The two ways a calculation refuses: bad input, and physics with no answer."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Problem(NamedTuple):
    """One thing wrong with an input. `field` is a dotted path, or empty for the whole input."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class CalculationError(Exception):
    """Base of every error that is the user's to fix. `code` is stable; the words are not."""

    code: str


class InputError(CalculationError):
    """The input is malformed, incomplete or names something unknown."""

    code = "invalid-input"

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("; ".join(map(str, self.problems)))

    @classmethod
    def at(cls, field: str, message: str) -> "InputError":
        return cls([Problem(field, message)])

    def under(self, parent: str) -> "InputError":
        """The same problems, seen from the input that holds this one at `parent`."""
        return InputError(
            Problem(f"{parent}.{field}" if field else parent, message)
            for field, message in self.problems
        )


@contextmanager
def errors_under(parent: str) -> Iterator[None]:
    """Within this, an InputError names its fields as those of `parent`."""
    try:
        yield
    except InputError as error:
        raise error.under(parent) from None


class NoSolutionError(CalculationError):
    """The input is well formed but physically impossible, such as choked flow."""

    def __init__(self, code: str, message: str, **details: object) -> None:
        self.code = code
        self.details = details
        super().__init__(message)
