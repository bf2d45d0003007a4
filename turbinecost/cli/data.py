"""The commands that give data: bundled or simulated."""

from pathlib import Path
from typing import Annotated

import typer

import turbinecost
from turbinecost import bundled
from turbinecost.cli.catalogue_options import EngineeringOptions
from turbinecost.cli.emit import save_or_print, tell
from turbinecost.cli.options import JsonOption, SeedOption, given, option

_OutOption = Annotated[
    Path | None, option("Write to this CSV file instead of standard output.", metavar="FILE")
]
_TRUTH, _NOISE = "True parameters", "Noise, as standard deviations of ln price"


def data(
    name: Annotated[str | None, typer.Argument(help="The table to print. Without it, list them all.")] = None,
    out: _OutOption = None,
    json: JsonOption = False,
) -> None:
    """List the bundled tables, or print one. Any command reads one as bundled:NAME.

    Example: turbinecost data irena_offshore --out offshore.csv
    """
    from turbinecost.output.document import Document
    from turbinecost.output.formats import json_text
    from turbinecost.output.terminal import plain_text

    if name is None:
        listing = {"tables": bundled.list_datasets().to_dict("records")}
        entries = [
            f"{bundled.PREFIX}{each}: {content}. {credit}."
            for each, (content, credit) in bundled.TABLES.items()
        ]
        save_or_print(json_text(listing) if json else plain_text(Document("Bundled tables", entries)), out)
        return
    name = name.removeprefix(bundled.PREFIX)
    text = bundled.dataset_path(name).read_text(encoding="utf-8")
    save_or_print(bundled.load_dataset(name).to_json(orient="records") + "\n" if json else text, out)
    tell(". ".join(bundled.TABLES[name]) + ".")


def simulate(
    rows: Annotated[int, option("How many turbines.")] = 1500,
    seed: SeedOption = 0,
    years: Annotated[str, option("Within 1991:2023.", metavar="A:B")] = "1991:2003",
    out: _OutOption = None,
    c0: Annotated[float | None, option("Price per kW at 1 MW. Default: 5744.", panel=_TRUTH)] = None,
    b: Annotated[float | None, option("Learning exponent. Default: -0.197.", "--b", panel=_TRUTH)] = None,
    d_ref: Annotated[float | None, option("Reference rotor in metres. Default: 50.3.", panel=_TRUTH)] = None,
    noise: Annotated[float | None, option("Of each row. Default: 0.1.", panel=_NOISE)] = None,
    year_shock: Annotated[float | None, option("Common to a year. Default: 0.03.", panel=_NOISE)] = None,
    autocorrelation: Annotated[float | None, option("Of the year shocks. Default: 0.", panel=_NOISE)] = None,
    manufacturer_spread: Annotated[
        float | None, option("Common to a manufacturer. Default: 0.", panel=_NOISE)
    ] = None,
    *,
    model: EngineeringOptions,
) -> None:
    """Make a simulated catalogue with a known truth. The defaults give the bundled one.

    Example: turbinecost simulate --rows 500 --b -0.15 --seed 1 --out simulated.csv
    """
    from turbinecost.output.spreadsheet import csv_text

    truth = {"c0": c0, "b": b, "d_ref": d_ref, "noise": noise, "year_shock": year_shock}
    truth |= {"autocorrelation": autocorrelation, "manufacturer_spread": manufacturer_spread}
    catalogue = turbinecost.simulate(rows, seed=seed, years=years, **given(truth), **model.keywords())
    save_or_print(csv_text(catalogue), out)


def simulate_panel(
    units: Annotated[int, option("How many countries.")] = 12,
    seed: SeedOption = 0,
    years: Annotated[str, option("Of cost and capacity. R&D starts earlier.", metavar="A:B")] = "1990:2020",
    out: _OutOption = None,
    b: Annotated[float | None, option("Of domestic capacity. Default: -0.1.", "--b", panel=_TRUTH)] = None,
    b_world: Annotated[float | None, option("Of world capacity. Default: -0.05.", panel=_TRUTH)] = None,
    b_knowledge: Annotated[float | None, option("Of the R&D stock. Default: -0.08.", panel=_TRUTH)] = None,
    cost_elasticity: Annotated[
        float | None, option("Of capacity to cost. Default: -1.", panel=_TRUTH)
    ] = None,
    noise: Annotated[float | None, option("Of each row. Default: 0.05.", panel=_NOISE)] = None,
    autocorrelation: Annotated[float | None, option("Of that noise. Default: 0.3.", panel=_NOISE)] = None,
) -> None:
    """Make a simulated country panel with a known truth. The defaults give the bundled one.

    Example: turbinecost simulate-panel --units 30 --cost-elasticity 0 --out panel.csv
    """
    from turbinecost.output.spreadsheet import csv_text

    truth = {"b": b, "b_world": b_world, "b_knowledge": b_knowledge, "cost_elasticity": cost_elasticity}
    truth |= {"noise": noise, "autocorrelation": autocorrelation}
    save_or_print(csv_text(turbinecost.simulate_panel(units, seed=seed, years=years, **given(truth))), out)


COMMANDS = (data, simulate, simulate_panel)
