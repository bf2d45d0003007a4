"""The `turbinecost` command."""

import gc
import io
import sys
from typing import Annotated

import typer

from turbinecost._version import __version__
from turbinecost.cli import catalogue, data, panel, projection
from turbinecost.cli.command import command

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"turbinecost {__version__}")
        raise typer.Exit


@app.callback()
def _turbinecost(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """How much of the fall in wind-turbine prices is learning, and how much is size.

    Example: turbinecost report prices.xlsx --out report
    """


for _heading, _commands in (
    ("Price catalogues", catalogue.COMMANDS),
    ("Country panels and single series", panel.COMMANDS),
    ("Forecasts", projection.COMMANDS),
    ("Data", data.COMMANDS),
):
    for _function in _commands:
        app.command(_function.__name__.replace("_", "-"), rich_help_panel=_heading)(command(_function))


def main() -> None:
    # A name that the console cannot show must not cost the user the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Loading the libraries makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(100_000)
    app(prog_name="turbinecost")
