"""The options of the commands that read a panel or a series."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from turbinecost.cli.options import MoneyOptions, ReadOptions, given, option, words

COLUMNS, MODEL, _ROWS, _STOCKS, INTERVALS = "Columns", "Model", "Rows", "Knowledge stocks", "Intervals"


def column(text: str, panel: str = COLUMNS) -> Any:
    return option(text, panel=panel, metavar="COLUMN")


PanelArgument = Annotated[
    str,
    typer.Argument(
        help="A table with a row for each unit and year, '-' for standard input, or bundled:NAME.",
        metavar="FILE",
        show_default=False,
    ),
]
CostOption = Annotated[str | None, column("The real cost. Default: cost_per_kw, or a header like it.")]
CapacityColumnOption = Annotated[
    str | None, column("Cumulative capacity. Default: cumulative_capacity_mw, or a header like it.")
]
CapacityFileOption = Annotated[
    str | None,
    option(
        "A table of year and capacity, which becomes the column cumulative_capacity_mw.",
        panel=COLUMNS,
        metavar="FILE",
    ),
]
ScaleOption = Annotated[str | None, column("Scale, such as generation or the mean turbine rating.")]
FeedInOption = Annotated[str | None, column("The feed-in price.")]
DriverOption = Annotated[list[str] | None, column("A driver, in logs. Repeatable.")]
LinearOption = Annotated[
    list[str] | None, column("A driver as it stands, such as a policy index. Repeatable.")
]
InstrumentOption = Annotated[
    list[str] | None, column("An instrument, in logs unless written linear:COLUMN. Repeatable.")
]
SlopeDummyOption = Annotated[
    list[str] | None,
    option("Let one unit's slope on a column differ. Repeatable.", panel=MODEL, metavar="COLUMN:UNIT"),
]
EffectsOption = Annotated[str | None, option("unit, year, both or none. Default: unit.", panel=MODEL)]
Ar1Option = Annotated[bool, option("Correct for AR(1) errors, by Cochrane-Orcutt.", "--ar1", panel=MODEL)]
NoLogOption = Annotated[bool, option("Take the columns as they stand.", "--no-log", panel=MODEL)]
SeOption = Annotated[
    str | None,
    option("jackknife (default), clustered, driscoll-kraay or classical.", panel=INTERVALS),
]
BandwidthOption = Annotated[int | None, option("The lags of Driscoll-Kraay errors.", panel=INTERVALS)]


@dataclass(frozen=True)
class UnitOptions:
    unit: Annotated[
        str | None, column("Names the country or other unit. Default: country, or a header like it.", _ROWS)
    ] = None
    time: Annotated[str | None, column("The year, or any whole periods. Default: year.", _ROWS)] = None
    only: Annotated[str | None, option("Use only these units.", panel=_ROWS, metavar="A,B")] = None
    leave_out: Annotated[str | None, column("Leave out the rows where this is true or 1.", _ROWS)] = None

    def keywords(self) -> dict[str, Any]:
        return given(vars(self) | {"only": words(self.only)})


@dataclass(frozen=True)
class PanelOptions(ReadOptions, MoneyOptions, UnitOptions):
    years: Annotated[
        str | None, option("Use only these years; either end may be open.", panel=_ROWS, metavar="A:B")
    ] = None

    def keywords(self) -> dict[str, Any]:
        chosen = {name: value for name, value in UnitOptions.keywords(self).items() if name != "column"}
        return chosen | ReadOptions.keywords(self)


@dataclass(frozen=True)
class StockOptions:
    rd: Annotated[str | None, column("Yearly R&D spending.", _STOCKS)] = None
    patents: Annotated[str | None, column("Yearly patents.", _STOCKS)] = None
    all_patents: Annotated[str | None, column("Patents of all fields, to normalise by.", _STOCKS)] = None
    lag: Annotated[
        int | None, option("Years until a flow counts. Default: 2 for R&D, 1 for patents.", panel=_STOCKS)
    ] = None
    depreciation: Annotated[
        float | None, option("The share lost each year. Default: 0.03.", panel=_STOCKS)
    ] = None

    def keywords(self) -> dict[str, Any]:
        return given(vars(self))
