"""The commands that work on a country panel or a single series."""

from typing import Annotated

import turbinecost
from turbinecost.cli.emit import emit, figure_file
from turbinecost.cli.options import FigureOption, OutputOptions, SeedOption, given, number_pairs, option
from turbinecost.cli.panel_options import (
    COLUMNS,
    INTERVALS,
    MODEL,
    Ar1Option,
    BandwidthOption,
    CapacityColumnOption,
    CapacityFileOption,
    CostOption,
    DriverOption,
    EffectsOption,
    FeedInOption,
    InstrumentOption,
    LinearOption,
    NoLogOption,
    PanelArgument,
    PanelOptions,
    ScaleOption,
    SeOption,
    SlopeDummyOption,
    StockOptions,
    column,
)


def curve(
    file: PanelArgument,
    *,
    cost: CostOption = None,
    learning: Annotated[
        list[str] | None,
        column("Cumulative experience. Repeatable. Default: cumulative_capacity_mw, or a header like it."),
    ] = None,
    capacity: CapacityFileOption = None,
    scale: ScaleOption = None,
    driver: DriverOption = None,
    linear: LinearOption = None,
    instrument: InstrumentOption = None,
    endogenous: Annotated[
        list[str] | None, column("What to instrument. Repeatable. Default: the first --learning.")
    ] = None,
    stocks: StockOptions,
    effects: EffectsOption = None,
    trend: Annotated[bool, option("Add ln(time).", "--trend", panel=MODEL)] = False,
    slope_dummy: SlopeDummyOption = None,
    lag_instruments: Annotated[
        bool, option("Also use the instruments of the year before.", "--lag-instruments", panel=MODEL)
    ] = False,
    ar1: Ar1Option = False,
    no_log: NoLogOption = False,
    se: SeOption = None,
    bandwidth: BandwidthOption = None,
    rows: PanelOptions,
    output: OutputOptions,
) -> None:
    """Fit a learning curve of one or more factors.

    Example: turbinecost curve bundled:irena_global_learning --only "Onshore wind"
    """
    columns = {
        "cost": cost,
        "learning": learning,
        "capacity": capacity,
        "scale": scale,
        "drivers": driver,
        "linear": linear,
    }
    model = {
        "instruments": instrument,
        "endogenous": endogenous,
        "lag_instruments": lag_instruments,
        "effects": effects,
    }
    more = {"trend": trend, "slope_dummies": slope_dummy, "ar1": ar1, "se": se, "bandwidth": bandwidth}
    emit(
        turbinecost.curve(
            file,
            log=not no_log,
            **given({**columns, **model, **more}),
            **stocks.keywords(),
            **rows.keywords(),
        ),
        output,
    )


def ladder(
    file: PanelArgument,
    *,
    study: Annotated[str | None, option("soderholm-sundqvist (default) or odam-de-vries.")] = None,
    cost: CostOption = None,
    capacity_column: CapacityColumnOption = None,
    capacity: CapacityFileOption = None,
    generation: Annotated[
        str | None, column("Yearly generation. It is the scale too, unless --scale is given.")
    ] = None,
    scale: ScaleOption = None,
    feed_in: FeedInOption = None,
    commodity: Annotated[str | None, column("A commodity price, for odam-de-vries.")] = None,
    instrument: InstrumentOption = None,
    stocks: StockOptions,
    later_from: Annotated[
        int | None, option("The first year of model II. Default: after a quarter of the rows.", panel=MODEL)
    ] = None,
    separate_samples: Annotated[
        bool, option("Let each model use every row that it can.", "--separate-samples", panel=MODEL)
    ] = False,
    effects: Annotated[
        str | None, option("unit, year, both or none. Default: the study's.", panel=MODEL)
    ] = None,
    se: SeOption = None,
    bandwidth: BandwidthOption = None,
    rows: PanelOptions,
    figure: FigureOption = None,
    output: OutputOptions,
) -> None:
    """Set a study's specifications side by side, on your panel.

    Example: turbinecost ladder bundled:simulated_panel --capacity-column capacity_mw --rd rd_million
    """
    columns = {
        "cost": cost,
        "capacity_column": capacity_column,
        "capacity": capacity,
        "generation": generation,
    }
    drivers = {"scale": scale, "feed_in": feed_in, "commodity": commodity, "instruments": instrument}
    model = {"study": study, "later_from": later_from, "effects": effects, "se": se, "bandwidth": bandwidth}
    result = turbinecost.ladder(
        file,
        common_sample=not separate_samples,
        **given({**columns, **drivers, **model}),
        **stocks.keywords(),
        **rows.keywords(),
    )
    emit(result, output, figure_file(figure, "plot_ladder", result))


def diffusion(
    file: PanelArgument,
    *,
    cost: CostOption = None,
    capacity_column: CapacityColumnOption = None,
    world_capacity: Annotated[str | None, column("World cumulative capacity, for global learning.")] = None,
    feed_in: FeedInOption = None,
    rival: Annotated[
        list[str] | None, column("The cost of a competing plant or its fuel. Repeatable.")
    ] = None,
    linear: Annotated[
        list[str] | None, column("A driver of diffusion as it stands, such as a policy index. Repeatable.")
    ] = None,
    rival_fuel: Annotated[
        str | None, column("A fuel price, to turn into a levelised cost with --rival-plant.")
    ] = None,
    rival_plant: Annotated[
        str | None,
        option(
            "heat_rate (fuel for 1 MWh) and investment_per_kw; perhaps discount_rate, load_factor, "
            "lifetime_years or other_cost_per_mwh.",
            panel=COLUMNS,
            metavar="NAME=VALUE,...",
        ),
    ] = None,
    scale: ScaleOption = None,
    instrument: InstrumentOption = None,
    stocks: StockOptions,
    slope_dummy: SlopeDummyOption = None,
    ar1: Ar1Option = False,
    se: SeOption = None,
    bandwidth: BandwidthOption = None,
    rows: PanelOptions,
    output: OutputOptions,
) -> None:
    """Fit the pair of equations in which cost drives capacity, and capacity cost.

    Example: turbinecost diffusion bundled:simulated_panel --capacity-column capacity_mw --rd rd_million
    """
    columns = {
        "cost": cost,
        "capacity_column": capacity_column,
        "world_capacity": world_capacity,
        "feed_in": feed_in,
        "scale": scale,
    }
    rivals = {
        "rivals": rival,
        "linear": linear,
        "rival_fuel": rival_fuel,
        "rival_plant": number_pairs("--rival-plant", rival_plant),
    }
    model = {
        "instruments": instrument,
        "slope_dummies": slope_dummy,
        "ar1": ar1,
        "se": se,
        "bandwidth": bandwidth,
    }
    emit(
        turbinecost.diffusion(
            file, **given({**columns, **rivals, **model}), **stocks.keywords(), **rows.keywords()
        ),
        output,
    )


def two_stage(
    file: PanelArgument,
    *,
    capacity_column: CapacityColumnOption = None,
    driver: DriverOption = None,
    linear: LinearOption = None,
    cost: CostOption = None,
    cost_file: Annotated[
        str | None,
        option(
            "A table of year and cost. Default: the panel's yearly geometric mean.",
            panel=COLUMNS,
            metavar="FILE",
        ),
    ] = None,
    se: Annotated[
        str | None,
        option("Of stage 1: jackknife (default), clustered, driscoll-kraay or classical.", panel=INTERVALS),
    ] = None,
    draws: Annotated[int | None, option("Of the bootstrap. Default: 2000.", panel=INTERVALS)] = None,
    seed: SeedOption = 0,
    rows: PanelOptions,
    output: OutputOptions,
) -> None:
    """Estimate learning from the capacity that demand explains, for integrated assessment models.

    Example: turbinecost two-stage bundled:simulated_panel --capacity-column capacity_mw --linear policy_index
    """
    columns = {
        "capacity_column": capacity_column,
        "drivers": driver,
        "linear": linear,
        "cost": cost,
        "cost_file": cost_file,
    }
    emit(
        turbinecost.two_stage(
            file, **given({**columns, "se": se, "draws": draws, "seed": seed}), **rows.keywords()
        ),
        output,
    )


def stationarity(
    file: PanelArgument,
    *,
    variable: Annotated[
        list[str] | None,
        column(
            "The cost, then any drivers to test it for cointegration with. Repeatable. Default: cost_per_kw."
        ),
    ] = None,
    capacity: CapacityFileOption = None,
    no_log: NoLogOption = False,
    trend: Annotated[bool, option("Allow each unit a linear trend.", "--trend", panel=MODEL)] = False,
    lags: Annotated[
        str | None, option("0 to 8, or aic for each unit's own. Default: one order, by the BIC.", panel=MODEL)
    ] = None,
    draws: Annotated[int | None, option("Of the bootstrap. Default: 999.", panel=INTERVALS)] = None,
    seed: SeedOption = 0,
    rows: PanelOptions,
    output: OutputOptions,
) -> None:
    """Test for unit roots and cointegration: could the curve be spurious?

    Example: turbinecost stationarity bundled:irena_onshore_cost_by_country --trend
    """
    options = {
        "variables": variable,
        "capacity": capacity,
        "trend": trend,
        "lags": lags,
        "draws": draws,
        "seed": seed,
    }
    emit(turbinecost.stationarity(file, log=not no_log, **given(options), **rows.keywords()), output)


COMMANDS = (curve, ladder, diffusion, two_stage, stationarity)
