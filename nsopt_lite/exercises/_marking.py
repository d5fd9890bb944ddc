"""What every check needs: reading an answer, and running a reader's function."""

from typing import Any

from .._arrays import Vector, finite_vector


class NotAttempted(Exception):
    pass


class Wrong(Exception):
    """Its message tells the reader what is wrong, and on which input."""


def attempted(answer: Any) -> Any:
    parts = answer if isinstance(answer, tuple | list) else [answer]
    if any(part is ... or part is None for part in parts):
        raise NotAttempted
    return answer


def numbers(answer: Any, size: int, name: str = "The answer") -> Vector:
    try:
        return finite_vector(answer, name, size)
    except ValueError as error:
        raise Wrong(str(error)) from None


def outcome(function: Any, case: str, *arguments: Any) -> Any:
    """What the reader's function returns. `case` describes the arguments to the reader."""
    if not callable(function):
        raise Wrong("Give the check your function itself, without calling it.")
    try:
        answer = function(*arguments)
    except Wrong:
        raise
    except Exception as error:
        raise Wrong(f"{case}, your function raised {type(error).__name__}: {error}") from None
    if answer is None:
        raise Wrong(f"{case}, your function returned nothing. Is a `return` missing?")
    return attempted(answer)
