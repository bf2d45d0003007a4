"""Options that commands of every kind share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from turbinecost.errors import InputError


def option(text: str, *names: str, panel: str | None = None, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar)


JsonOption = Annotated[bool, option("Print JSON and nothing else.", "--json", panel="Output")]
SeedOption = Annotated[int, option("Seed of the random draws.")]
FigureOption = Annotated[
    Path | None, option("Write the chart to this .png, .svg or .pdf file.", panel="Output", metavar="FILE")
]


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user gave. A zero is given, and an unset flag or an empty list is not."""
    return {
        name: value for name, value in values.items() if value is not False and value not in (None, [], {})
    }


def pairs(flag: str, items: Iterable[str] | None) -> dict[str, str]:
    """NAME=VALUE options as a mapping."""
    found: dict[str, str] = {}
    for item in items or ():
        name, sign, value = (part.strip() for part in item.partition("="))
        if not (name and sign and value) or name in found:
            raise InputError(f"{flag} cannot be {item!r}.", "Write NAME=VALUE, once for each name.")
        found[name] = value
    return found


def words(text: str | None) -> list[str] | None:
    """A comma-separated option as a list."""
    return None if text is None else [word.strip() for word in text.split(",") if word.strip()]


def number_pairs(flag: str, text: str | None) -> dict[str, float]:
    """'a=1,b=2' as a mapping."""
    try:
        return {name.replace("-", "_"): float(value) for name, value in pairs(flag, words(text)).items()}
    except ValueError:
        raise InputError(
            f"{flag} cannot be {text!r}.", "Write NAME=NUMBER, with commas between them."
        ) from None


@dataclass(frozen=True)
class MoneyOptions:
    currency: Annotated[str | None, option("The currency of the results, such as EUR.", panel="Money")] = None
    price_year: Annotated[int | None, option("The year of prices that are real already.", panel="Money")] = (
        None
    )
    exchange_rates: Annotated[
        str | None,
        option(
            "A table of year, currency and rate, such as 7.46 DKK for 1 EUR.", panel="Money", metavar="FILE"
        ),
    ] = None
    deflator: Annotated[
        str | None,
        option("A table of year and price index, for nominal prices.", panel="Money", metavar="FILE"),
    ] = None
    base_year: Annotated[int | None, option("The year to deflate to.", panel="Money")] = None

    def keywords(self) -> dict[str, Any]:
        return given(vars(self))


@dataclass(frozen=True)
class ReadOptions:
    column: Annotated[
        list[str] | None,
        option("Read the column HEADER as NAME. Repeatable.", panel="Reading", metavar="NAME=HEADER"),
    ] = None
    sheet: Annotated[str | None, option("The workbook's sheet, by name or number.", panel="Reading")] = None
    decimal: Annotated[
        str | None, option("The decimal mark, '.' or ',', where the file leaves it open.", panel="Reading")
    ] = None

    def keywords(self) -> dict[str, Any]:
        return given(
            {"columns": pairs("--column", self.column), "sheet": self.sheet, "decimal": self.decimal}
        )


@dataclass(frozen=True)
class OutputOptions:
    json: JsonOption = False
    format: Annotated[
        list[str] | None,
        option(
            "csv, markdown, latex, excel or json. Repeatable with --out, which defaults to all.",
            panel="Output",
        ),
    ] = None
    out: Annotated[
        Path | None, option("Write the tables into this folder.", panel="Output", metavar="DIR")
    ] = None
