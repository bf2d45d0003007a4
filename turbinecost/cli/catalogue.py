"""The commands that work on a price catalogue."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import turbinecost
from turbinecost.cli.catalogue_options import (
    AtOption,
    CatalogueArgument,
    CumulativeOption,
    FitOptions,
    HubHeightOption,
    SizeOptions,
    SweepOptions,
)
from turbinecost.cli.emit import INPUT_FILES, emit, figure_file, progress, tell
from turbinecost.cli.options import FigureOption, JsonOption, OutputOptions, ReadOptions, option, pairs, words
from turbinecost.errors import InputError

_PublishedOption = Annotated[
    bool, option("Use the paper's parameters instead of a catalogue.", "--published")
]


def _keywords(file: str | None, *groups: Any, published: bool = False) -> dict[str, Any]:
    if file is None and not published:
        tell("No FILE is given, so this uses the bundled simulated catalogue.")
    return {"progress": progress()} | {
        name: value for group in groups for name, value in group.keywords().items()
    }


def fit(
    file: CatalogueArgument = None,
    *,
    model: FitOptions,
    reading: ReadOptions,
    save_draws: Annotated[
        Path | None, option("Write the bootstrap's draws to this CSV file.", panel="Output", metavar="FILE")
    ] = None,
    figure: FigureOption = None,
    output: OutputOptions,
) -> None:
    """Fit the learning rate and the size curve.

    Example: turbinecost fit prices.xlsx --group manufacturer
    """
    from turbinecost.output.spreadsheet import csv_text

    result = turbinecost.fit(file, **_keywords(file, model, reading))
    files = figure_file(figure, "plot_learning_curve", result)
    if save_draws is not None:
        files[save_draws] = csv_text(result.draws().reset_index()).encode()
    emit(result, output, files)


def optimum(
    file: CatalogueArgument = None,
    published: _PublishedOption = False,
    *,
    size: SizeOptions,
    model: FitOptions,
    reading: ReadOptions,
    figure: FigureOption = None,
    output: OutputOptions,
) -> None:
    """Find the cheapest rotor size.

    Example: turbinecost optimum prices.xlsx --fixed-cost 150000
    """
    result = turbinecost.optimum(
        file, published=published, **_keywords(file, size, model, reading, published=published)
    )
    emit(result, output, figure_file(figure, "plot_cost_curves", result))


def predict(
    file: CatalogueArgument = None,
    *,
    diameter: Annotated[float, option("The rotor's, in metres.")],
    power: Annotated[float | None, option("The rating in kW, for the price of a whole turbine.")] = None,
    published: _PublishedOption = False,
    hub_height: HubHeightOption = None,
    cumulative_mw: CumulativeOption = None,
    at: AtOption = None,
    model: FitOptions,
    reading: ReadOptions,
    output: OutputOptions,
) -> None:
    """Price a given turbine at a given cumulative capacity.

    Example: turbinecost predict prices.xlsx --diameter 80 --hub-height 90 --cumulative-mw 60000
    """
    result = turbinecost.predict(
        file,
        diameter=diameter,
        power=power,
        hub_height=hub_height,
        cumulative_mw=cumulative_mw,
        at=pairs("--at", at),
        published=published,
        **_keywords(file, model, reading, published=published),
    )
    emit(result, output)


def robustness(
    file: CatalogueArgument = None,
    *,
    sweeps: SweepOptions,
    size: SizeOptions,
    model: FitOptions,
    reading: ReadOptions,
    figure: FigureOption = None,
    output: OutputOptions,
) -> None:
    """Repeat the fit under changed assumptions: the paper's Tables 3 to 8, and more.

    Example: turbinecost robustness prices.xlsx --grid mu=0.8,0.9 --format latex --out tables
    """
    result = turbinecost.robustness(file, **_keywords(file, sweeps, size, model, reading))
    emit(result, output, figure_file(figure, "plot_robustness", result))


def report(
    file: CatalogueArgument = None,
    *,
    out: Annotated[Path, option("The report's folder.", panel="Output", metavar="DIR")] = Path(
        "turbinecost-report"
    ),
    format: Annotated[
        list[str] | None,
        option("Of the tables: csv, markdown, latex or excel. Default: all.", panel="Output"),
    ] = None,
    figure_format: Annotated[
        str, option("Of the figures, beside png: svg, pdf or svg,pdf.", panel="Output")
    ] = "svg",
    json: JsonOption = False,
    sweeps: SweepOptions,
    size: SizeOptions,
    model: FitOptions,
    reading: ReadOptions,
) -> None:
    """Write an HTML report with every table and figure.

    Example: turbinecost report prices.xlsx --out report
    """
    from turbinecost.output.formats import FILE_FORMATS, json_text
    from turbinecost.output.report import summary_document, write_report
    from turbinecost.output.terminal import print_document

    options: Any = _keywords(file, sweeps, size, model, reading)
    typed = shlex.join(["turbinecost", *sys.argv[1:]]) if "report" in sys.argv[1:2] else ""
    found = write_report(
        file, out, format or FILE_FORMATS, words(figure_format) or (), options, typed, INPUT_FILES.get()
    )
    if json:
        sys.stdout.write(json_text(found.to_dict()))
    else:
        print_document(summary_document(found))
    tell(f"Wrote {found.path}, with results.json, tables/ and figures/ beside it.")


def _variant(text: str) -> dict[str, Any]:
    """'driver=steel,errors=logs' as changes to the paper's model."""
    changes: dict[str, Any] = {}
    for item in words(text) or ():
        [(name, value)] = pairs("--variant", [item]).items()
        name = name.replace("-", "_")
        if name in ("driver", "group", "free"):
            changes.setdefault(name if name == "free" else f"{name}s", []).append(value)
        elif name in ("mu", "shear", "capacity_factor_share"):
            try:
                changes[name] = float(value)
            except ValueError:
                raise InputError(f"--variant cannot set {name} to '{value}'.", "Give a number.") from None
        else:
            changes[name] = value
    return changes


def compare(
    file: CatalogueArgument = None,
    variant: Annotated[
        list[str] | None,
        option(
            "Another model, as changes to the paper's: driver, group, free, errors, loss, mu, "
            "shear or structure. Repeatable.",
            metavar="NAME=VALUE,...",
        ),
    ] = None,
    *,
    model: FitOptions,
    reading: ReadOptions,
    output: OutputOptions,
) -> None:
    """Rank models by their error in years that their fit did not see.

    Example: turbinecost compare prices.xlsx --variant driver=specific_power --variant errors=logs,loss=huber
    """
    variants = {text: _variant(text) for text in variant or ()}
    emit(turbinecost.compare(file, variants=variants, **_keywords(file, model, reading)), output)


def price_index(
    file: CatalogueArgument = None,
    between: Annotated[
        str | None,
        option("Split the change between these years. Default: the first and last.", metavar="A:B"),
    ] = None,
    *,
    model: FitOptions,
    reading: ReadOptions,
    figure: FigureOption = None,
    output: OutputOptions,
) -> None:
    """Correct each year's price for size, and split a change into learning, size and height.

    Example: turbinecost price-index prices.xlsx --between 1995:2003 --out index
    """
    result = turbinecost.price_index(file, between=between, **_keywords(file, model, reading))
    emit(result, output, figure_file(figure, "plot_price_change", result))


COMMANDS = (report, fit, optimum, predict, robustness, compare, price_index)
