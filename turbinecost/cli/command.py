"""What makes a function a command: shared option groups, and errors as one message with exit 2."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import typer

from turbinecost.cli.emit import INPUT_FILES
from turbinecost.errors import InputError

_OUTPUT_OPTIONS = ("out", "figure", "save_draws")


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    signature = inspect.signature(function, eval_str=True)
    return [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in signature.parameters.values()]


def _input_files(arguments: dict[str, Any]) -> tuple[Path, ...]:
    """Every argument that names a file, so that no command can forget to protect one."""
    given = [value for name, value in arguments.items() if name not in _OUTPUT_OPTIONS]
    values = [item for value in given for item in (value if isinstance(value, list) else [value])]
    # With `- < FILE`, the input is whatever standard input leads to.
    names = ["/dev/stdin" if value == "-" else value for value in values if isinstance(value, str | Path)]
    return tuple(Path(name) for name in names if os.path.isfile(name))  # noqa: PTH113 (never raises)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Spread each parameter that is a dataclass of options into the command's own options."""
    own = _parameters(function)
    groups = {each.name: each.annotation for each in own if is_dataclass(each.annotation)}
    members = {name: _parameters(group) for name, group in groups.items()}  # type: ignore[arg-type]
    flat = [member for each in own for member in members.get(each.name, [each])]

    @functools.wraps(function)
    def run(**arguments: Any) -> None:
        INPUT_FILES.set(_input_files(arguments))
        try:
            grouped = {
                name: group(**{member.name: arguments.pop(member.name) for member in members[name]})  # type: ignore[operator]
                for name, group in groups.items()
            }
            function(**arguments, **grouped)
        except InputError as error:
            message = "".join(char if char.isprintable() else " " for char in str(error))
            print(f"Error: {message}", file=sys.stderr)
            raise typer.Exit(2) from None

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run
