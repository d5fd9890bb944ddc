"""The exercises that check themselves: `check("10.1", answer)`."""

from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Literal

from ._marking import NotAttempted, Wrong, attempted

__all__ = ["Verdict", "check"]

_CHAPTERS = [
    import_module(f".{m.name}", __name__) for m in iter_modules(__path__) if "chapter" in m.name
]
_CHECKS = {name: check for chapter in _CHAPTERS for name, check in chapter.CHECKS.items()}


@dataclass(frozen=True, repr=False)
class Verdict:
    """Its `status` is "right", "wrong" or "not attempted", and its `message` says why."""

    status: Literal["right", "wrong", "not attempted"]
    message: str

    def __repr__(self) -> str:
        return self.message


def check(exercise: str, answer: Any) -> Verdict:
    """Say whether `answer` is right, not yet attempted, or what is wrong with it.

    An answer that is still `...`, or a function that returns it, has not been attempted.
    """
    name = str(exercise)
    if name not in _CHECKS:
        raise ValueError(f"Exercise {name} has no check. These have one: {', '.join(_CHECKS)}.")
    try:
        _CHECKS[name](attempted(answer))
    except NotAttempted:
        return Verdict("not attempted", f"Exercise {name}: not attempted yet.")
    except Wrong as mistake:
        return Verdict("wrong", f"Exercise {name}: not right yet. {mistake}")
    return Verdict("right", f"Exercise {name}: right.")


def __dir__() -> list[str]:
    return __all__
