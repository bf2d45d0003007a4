"""The commands that carry a series or a catalogue into the future."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

import turbinecost
from turbinecost.cli.catalogue_options import FitOptions
from turbinecost.cli.emit import emit, figure_file
from turbinecost.cli.options import FigureOption, OutputOptions, ReadOptions, given, option
from turbinecost.cli.panel_options import CostOption, UnitOptions
from turbinecost.errors import InputError, require_choice

_SERIES, _FORECAST, _EXPORT = "Columns", "Forecast", "Export"

_SeriesArgument = Annotated[
    str,
    typer.Argument(
        help="A table of year, cost and cumulative capacity, or a catalogue. Also '-' or bundled:NAME.",
        metavar="FILE",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class _SeriesOptions(UnitOptions):
    cost: CostOption = None
    cost_per: Annotated[
        str | None, option("W, kW or MW, if the cost's header does not say.", panel=_SERIES)
    ] = None
    capacity_unit: Annotated[
        str | None, option("kW, MW or GW, if the capacity's header does not say.", panel=_SERIES)
    ] = None
    catalogue: Annotated[
        bool, option("Correct for size, even with one row a year.", "--catalogue", panel=_SERIES)
    ] = False


@dataclass(frozen=True)
class _BandOptions:
    horizon: Annotated[
        int | None, option("Years ahead. Default: 10, or all of a --deployment.", panel=_FORECAST)
    ] = None
    level: Annotated[float | None, option("Of the band. Default: 0.95.", panel=_FORECAST)] = None
    rho: Annotated[
        float | None, option("MA(1) coefficient of the shocks. Default: 0.19.", panel=_FORECAST)
    ] = None

    def keywords(self) -> dict[str, Any]:
        return given(vars(self))


@dataclass(frozen=True)
class _PathOptions(_BandOptions):
    growth: Annotated[
        float | None,
        option(
            "Of cumulative capacity: 0.1 for 10 % a year. Default: the last five years'.", panel=_FORECAST
        ),
    ] = None
    deployment: Annotated[
        str | None,
        option("Instead, a table of year and cumulative capacity.", panel=_FORECAST, metavar="FILE"),
    ] = None


def _history(series: _SeriesOptions, model: FitOptions, reading: ReadOptions) -> dict[str, Any]:
    return series.keywords() | model.keywords() | reading.keywords()


def forecast(
    file: _SeriesArgument,
    *,
    path: _PathOptions,
    figure: FigureOption = None,
    output: OutputOptions,
    series: _SeriesOptions,
    reading: ReadOptions,
    model: FitOptions,
) -> None:
    """Forecast cost along a path of deployment. The model's options are for a catalogue.

    Example: turbinecost forecast bundled:irena_global_learning --only "Onshore wind" --growth 0.1
    """
    result = turbinecost.forecast(file, **path.keywords(), **_history(series, model, reading))
    emit(result, output, figure_file(figure, "plot_forecast", result))


def backtest(
    file: _SeriesArgument,
    *,
    band: _BandOptions,
    window: Annotated[
        int | None, option("Changes behind the first forecast. Default: 5.", panel=_FORECAST)
    ] = None,
    output: OutputOptions,
    series: _SeriesOptions,
    reading: ReadOptions,
    model: FitOptions,
) -> None:
    """Score the forecast on the series' own past, beside no change and a time trend.

    Example: turbinecost backtest bundled:irena_global_learning --only "Onshore wind"
    """
    emit(
        turbinecost.backtest(
            file, **band.keywords(), **given({"window": window}), **_history(series, model, reading)
        ),
        output,
    )


def export(
    file: _SeriesArgument,
    *,
    to: Annotated[
        str,
        option(
            "rates, in every convention; times, which adds SC0 and CCAP0; or pypsa, "
            "a cost file for each year.",
            panel=_EXPORT,
        ),
    ] = "rates",
    balance_of_plant: Annotated[
        float | None,
        option("The share of a project's cost that the data leave out; 0 if none.", panel=_EXPORT),
    ] = None,
    per_euro: Annotated[
        float | None, option("For pypsa: the data's currency for 1 EUR, in its price year.", panel=_EXPORT)
    ] = None,
    technology: Annotated[str | None, option("For pypsa. Default: onwind.", panel=_EXPORT)] = None,
    scenario: Annotated[
        str | None, option("For pypsa: median (default), low or high.", panel=_EXPORT)
    ] = None,
    path: _PathOptions,
    output: OutputOptions,
    series: _SeriesOptions,
    reading: ReadOptions,
    model: FitOptions,
) -> None:
    """Write the learning rate, or a cost path, as energy-system models take it.

    Example: turbinecost export prices.xlsx --to pypsa --growth 0.1 --balance-of-plant 0.3 --out costs
    """
    require_choice("--to", to, ("rates", "times", "pypsa"))
    history, of_pypsa = (
        _history(series, model, reading),
        given({"per_euro": per_euro, "technology": technology, "scenario": scenario}),
    )
    if to == "pypsa":
        projected = turbinecost.forecast(file, **path.keywords(), **history)
        emit(turbinecost.pypsa_costs(projected, balance_of_plant=balance_of_plant, **of_pypsa), output)
        return
    if unused := sorted((of_pypsa | path.keywords()).keys() - {"rho"}):
        raise InputError(
            f"--{unused[0].replace('_', '-')} belongs to a cost path.", "Drop it, or give --to pypsa."
        )
    emit(
        turbinecost.learning_parameters(
            file, times=to == "times", balance_of_plant=balance_of_plant, **path.keywords(), **history
        ),
        output,
    )


COMMANDS = (forecast, backtest, export)
