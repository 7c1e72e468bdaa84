"""Errors that a user can act on. Each carries the exit status of the command line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from intersection_core.text import printable


class IntersectionError(Exception):
    exit_status = 1


class InputError(IntersectionError, ValueError):
    """A file, field, parameter or vehicle is unusable. The message names which."""

    exit_status = 2

    def __str__(self) -> str:
        return printable(super().__str__())


class NoPlanError(IntersectionError):
    """No plan exists, or none was found. The message says which."""

    exit_status = 3

    def __init__(self, message: str, vehicles: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.vehicles = tuple(vehicles)


@contextmanager
def naming(place: str, kind: type[InputError | OSError] = InputError) -> Iterator[None]:
    """Put `place` before the message of an error of that kind, and raise it as bad input."""
    try:
        yield
    except kind as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{place}: {reason}" if place else str(reason)) from None
