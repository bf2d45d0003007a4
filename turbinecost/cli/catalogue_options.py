"""The options of the catalogue commands. Only those given are passed on: defaults live in the library."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from turbinecost.cli.options import MoneyOptions, given, option, pairs, words

_MODEL, _RICHER, _SAMPLE, _INTERVALS, _SIZE = (
    "Engineering model",
    "Richer model",
    "Rows and capacity",
    "Intervals",
    "Where to evaluate",
)

CatalogueArgument = Annotated[
    str | None,
    typer.Argument(
        help=(
            "The price catalogue, '-' for standard input, or bundled:NAME. Without it, "
            "the simulated catalogue."
        ),
        metavar="[FILE]",
        show_default=False,
    ),
]
AtOption = Annotated[
    list[str] | None,
    option("A driver's value or a group's label. Repeatable.", panel=_SIZE, metavar="NAME=VALUE"),
]
HubHeightOption = Annotated[float | None, option("In metres. Default: as in the last year.", panel=_SIZE)]
CumulativeOption = Annotated[
    float | None, option("Cumulative capacity. Default: the last year's.", panel=_SIZE)
]


@dataclass(frozen=True)
class EngineeringOptions:
    mu: Annotated[
        float | None, option("Share of the reference turbine's cost that scales. Default: 0.9.", panel=_MODEL)
    ] = None
    shear: Annotated[
        float | None, option("Exponent of wind speed on height. Default: 1/7.", panel=_MODEL)
    ] = None
    capacity_factor_share: Annotated[
        float | None,
        option(
            "Share of the energy from height that raises the capacity factor. Default: 0.7.", panel=_MODEL
        ),
    ] = None
    structure: Annotated[
        str | None,
        option(
            "hau-30kw, dkw-600kw, fuglsang-1500kw (default), or a table of component, share and exponent.",
            panel=_MODEL,
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        return given(vars(self))


@dataclass(frozen=True)
class FitOptions(MoneyOptions, EngineeringOptions):
    no_scale: Annotated[
        bool, option("Drop the size curve: a plain learning curve.", "--no-scale", panel=_MODEL)
    ] = False
    weighting: Annotated[
        str | None,
        option(
            "Equal weight for each year (default) or observation.", panel=_SAMPLE, metavar="year|observation"
        ),
    ] = None
    years: Annotated[
        str | None, option("Use only these years; either end may be open.", panel=_SAMPLE, metavar="A:B")
    ] = None
    min_diameter: Annotated[
        float | None, option("Leave out smaller rotors. Default: 10 m.", panel=_SAMPLE)
    ] = None
    capacity: Annotated[
        str | None,
        option(
            "A table of year and cumulative capacity. Default: the column cumulative_capacity_mw, "
            "or else the bundled world series.",
            panel=_SAMPLE,
            metavar="FILE",
        ),
    ] = None
    capacity_column: Annotated[
        str | None, option("The column of cumulative capacity.", panel=_SAMPLE, metavar="COLUMN")
    ] = None
    implausible: Annotated[
        str | None, option("refuse (default), drop or keep rows whose values cannot be right.", panel=_SAMPLE)
    ] = None
    driver: Annotated[
        list[str] | None,
        option(
            "Estimate the price's elasticity to this column, or to specific_power. Repeatable.",
            panel=_RICHER,
            metavar="COLUMN",
        ),
    ] = None
    group: Annotated[
        list[str] | None,
        option("Give each label of this column a price level. Repeatable.", panel=_RICHER, metavar="COLUMN"),
    ] = None
    free: Annotated[
        list[str] | None, option("Estimate this too. Repeatable.", panel=_RICHER, metavar="mu|exponent")
    ] = None
    errors: Annotated[
        str | None, option("Errors in levels (default) or logs.", panel=_RICHER, metavar="levels|logs")
    ] = None
    loss: Annotated[
        str | None,
        option("squared (default), or huber to resist outliers.", panel=_RICHER, metavar="squared|huber"),
    ] = None
    se: Annotated[
        str | None, option("jackknife (default), block-jackknife, bootstrap or classical.", panel=_INTERVALS)
    ] = None
    cluster: Annotated[
        str | None,
        option(
            "The column whose groups are left out or resampled. Default: year.",
            panel=_INTERVALS,
            metavar="COLUMN",
        ),
    ] = None
    draws: Annotated[int | None, option("Of the bootstrap. Default: 2000.", panel=_INTERVALS)] = None
    seed: Annotated[int | None, option("Of the bootstrap. Default: 0.", panel=_INTERVALS)] = None

    def keywords(self) -> dict[str, Any]:
        values = given(vars(self))
        plurals = {f"{name}s": values.pop(name) for name in ("driver", "group") if name in values}
        return ({"scale": False} if values.pop("no_scale", False) else {}) | plurals | values


@dataclass(frozen=True)
class SizeOptions:
    fixed_cost: Annotated[
        float | None, option("For each turbine, in the catalogue's currency. Default: 200,000.", panel=_SIZE)
    ] = None
    specific_power: Annotated[
        float | None,
        option("W/m2, to turn rotors into ratings. Default: the catalogue's power law.", panel=_SIZE),
    ] = None
    hub_height: HubHeightOption = None
    height_to_diameter: Annotated[
        float | None, option("Where the tower follows the rotor. Default: as in the last year.", panel=_SIZE)
    ] = None
    cumulative_mw: CumulativeOption = None
    at: AtOption = None

    def keywords(self) -> dict[str, Any]:
        return given(vars(self) | {"at": pairs("--at", self.at)})


@dataclass(frozen=True)
class SweepOptions:
    domestic_column: Annotated[
        str | None, option("The column of domestic cumulative capacity, for case 4.", metavar="COLUMN")
    ] = None
    published: Annotated[bool, option("Set the paper's values beside yours.", "--published")] = False
    grid: Annotated[
        list[str] | None,
        option(
            "The values of a sweep: mu, end_year, start_year, shear, capacity_factor_share, "
            "structure or min_diameter. Repeatable.",
            metavar="NAME=A,B",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        grids = {name.replace("-", "_"): words(values) for name, values in pairs("--grid", self.grid).items()}
        return given({"domestic_column": self.domestic_column, "published": self.published, "grids": grids})
