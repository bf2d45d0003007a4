"""The errors that a user can mend."""

from __future__ import annotations

from collections.abc import Collection


class InputError(ValueError):
    """Bad data or a bad option. The message gives the place, the cause and the remedy."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        file: str | None = None,
        line: int | None = None,
        column: str | None = None,
    ) -> None:
        self.cause, self.remedy = cause, remedy
        self.file, self.line, self.column = file, line, column
        place = [file, None if line is None else f"line {line}", column and f"column '{column}'"]
        where = ", ".join(part for part in place if part)
        super().__init__(f"{where}{': ' if where else ''}{cause} {remedy}".strip())


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse an option whose value is not one of its choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}.", f"Choose from: {', '.join(choices)}.")


def require_between(name: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside [low, high], NaN included."""
    if not low <= value <= high:
        raise InputError(f"{name} cannot be {value:g}.", f"Give a value from {low:g} to {high:g}.")


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    """Refuse a number that is not finite and above zero."""
    if not (0 < value < float("inf") or (or_zero and value == 0)):
        remedy = "Give zero or a positive number." if or_zero else "Give a positive number."
        raise InputError(f"{name} cannot be {value:g}.", remedy)
