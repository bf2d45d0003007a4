"""The robustness tables: one fit, repeated under changed settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Unpack

import pandas as pd

from turbinecost.catalogue.fitting import FitOptions, as_fit
from turbinecost.catalogue.optimal_size import OptimalSize, Optimum, optimum
from turbinecost.catalogue.published import PublishedRow
from turbinecost.catalogue.result import Fit, Parameters, fit_catalogue
from turbinecost.catalogue.settings import Settings
from turbinecost.catalogue.sweeps import Variant, plan
from turbinecost.errors import InputError
from turbinecost.inputs.table import Source
from turbinecost.results import Estimate, Notice, Result, counted, public_fields

TABLES = (
    *("weighting", "optimum", "mu", "period", "shear", "cases"),
    *("capacity_factor_share", "structure", "min_diameter", "start_year", "leave_one_year_out"),
)
_FROM_FIT = ("n", "log_likelihood", "log_likelihood_observed", "classical", "warnings")
_UNKNOWN = Parameters(*[Estimate()] * 6, None, None, {}, {})  # type: ignore[call-arg, arg-type]


@dataclass(frozen=True)
class RobustnessRow(Parameters):
    """One variant. If it could not be fitted, `error` says why and its numbers are None."""

    label: str
    settings: Settings = field(repr=False)
    n: int | None = None
    log_likelihood: float | None = None
    log_likelihood_observed: float | None = None
    classical: Parameters | None = field(default=None, repr=False)
    turbine: OptimalSize | None = None  # this and the next only in the table of optima
    with_fixed_cost: OptimalSize | None = None
    published: PublishedRow | None = None
    error: str | None = None
    warnings: tuple[Notice, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"label": self.label} | public_fields(self)

    def flat(self) -> dict[str, Any]:
        row: dict[str, Any] = {"label": self.label, "n": self.n}
        for name, estimate in self.estimates().items():
            row |= estimate.columns(name)
        for name in ("learning_rate", "b", "c0", "d_ref"):
            row[f"{name}_classical_se"] = getattr(self.classical or _UNKNOWN, name).se
        row |= {
            "log_likelihood": self.log_likelihood,
            "log_likelihood_observed": self.log_likelihood_observed,
        }
        for view, size in (("turbine", self.turbine), ("with_fixed_cost", self.with_fixed_cost)):
            if size is not None:
                row |= size.diameter_m.columns(f"{view}_diameter_m") | size.power_kw.columns(
                    f"{view}_power_kw"
                )
        if self.published is not None:
            for name, value in vars(self.published).items():
                if value is not None:
                    row[f"published_{name}"] = (
                        "-".join(map(str, value)) if isinstance(value, tuple) else value
                    )
        return row | {
            "warnings": " ".join(dict.fromkeys(each.code for each in self.warnings)),
            "error": self.error,
        }


Rows = tuple[RobustnessRow, ...]


@dataclass(frozen=True)
class Robustness(Result):
    """The result of `turbinecost.robustness`. The first six tables are the paper's Tables 3 to 8."""

    weighting: Rows
    optimum: Rows
    mu: Rows
    period: Rows
    shear: Rows
    cases: Rows
    capacity_factor_share: Rows
    structure: Rows
    min_diameter: Rows
    start_year: Rows
    leave_one_year_out: Rows
    fit: Fit
    sizes: Optimum | None  # the three optima of the base fit; None without the size curve
    notes: tuple[str, ...]
    warnings: tuple[Notice, ...]

    def tables(self) -> dict[str, Rows]:
        """The tables that have rows, by name."""
        return {name: getattr(self, name) for name in TABLES if getattr(self, name)}

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """One DataFrame for each table."""
        return {name: _frame([row.flat() for row in rows]) for name, rows in self.tables().items()}

    def to_frame(self) -> pd.DataFrame:
        return _frame([{"table": name} | row.flat() for name, rows in self.tables().items() for row in rows])


def _frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(rows)
    text = ("table", "label", "warnings", "error", "published_power_kw", "published_power_with_fixed_cost_kw")
    return frame.astype({name: float for name in frame.columns if name not in text} | {"n": "Int64"})


def _row(variant: Variant, fit: Fit | InputError) -> RobustnessRow:
    if isinstance(fit, InputError) or not fit.converged:
        reason = fit.cause if isinstance(fit, InputError) else "The fit did not converge."
        return RobustnessRow(**vars(_UNKNOWN), label=variant.label, settings=variant.settings, error=reason)
    copied = {name: getattr(fit, name) for name in (*(each.name for each in fields(Parameters)), *_FROM_FIT)}
    return RobustnessRow(**copied, label=variant.label, settings=variant.settings)


class RobustnessOptions(FitOptions, total=False):
    """The keywords of `robustness`, for the functions that pass them on."""

    domestic_column: str | None
    grids: Mapping[str, Sequence[Any]] | None
    published: bool
    fixed_cost: float | None
    specific_power: float | None
    hub_height: float | None
    height_to_diameter: float | None
    cumulative_mw: float | None
    at: Mapping[str, float | str] | None


def robustness(
    source: Source | Fit | None = None,
    *,
    domestic_column: str | None = None,
    grids: Mapping[str, Sequence[Any]] | None = None,
    published: bool = False,
    fixed_cost: float | None = None,
    specific_power: float | None = None,
    hub_height: float | None = None,
    height_to_diameter: float | None = None,
    cumulative_mw: float | None = None,
    at: Mapping[str, float | str] | None = None,
    **options: Unpack[FitOptions],
) -> Robustness:
    """Tables 3 to 8 of Coulomb and Neuhoff (2006) for a catalogue, and further sweeps, all with intervals.

    Parameters
    ----------
    source : a catalogue, with any options of `fit`, or a finished fit.
    domestic_column : the column of domestic cumulative capacity, which case 4 needs.
    grids : values to sweep, by name: mu, end_year, shear, capacity_factor_share, structure,
        min_diameter and start_year.
    published : set the paper's values beside the rows that it has.
    fixed_cost, specific_power, hub_height, height_to_diameter, cumulative_mw, at : as in `optimum`.
    """
    base, progress = as_fit(source, **options), options.get("progress")
    catalogue = base._state.catalogue
    if domestic_column is not None:
        catalogue.table.numbers(domestic_column)  # a mistyped column is an error, not one failed row
    variants = plan(base, grids or {}, domestic_column)

    def sizes_of(fit: Fit) -> Optimum:
        return optimum(
            fit,
            fixed_cost=fixed_cost,
            specific_power=specific_power,
            hub_height=hub_height,
            height_to_diameter=height_to_diameter,
            cumulative_mw=cumulative_mw,
            at=at,
        )

    base_sizes = sizes_of(base) if base.settings.scale else None
    tables: dict[str, list[RobustnessRow]] = {name: [] for name in TABLES}
    queue = [(name, variant) for name, members in variants.items() for variant in members]
    for done, (name, variant) in enumerate(queue):
        if progress:
            progress("Robustness variants", done, len(queue))
        fit: Fit | InputError
        try:
            fit = (
                base
                if variant.settings == base.settings
                else fit_catalogue(catalogue, variant.settings, is_variant=True)
            )
        except InputError as error:
            fit = error
        row = replace(_row(variant, fit), published=variant.published if published else None)
        tables[name].append(row)
        if name == "weighting" and base_sizes is not None:
            if isinstance(fit, Fit) and row.error is None:
                sizes = base_sizes if fit is base else sizes_of(fit)
                row = replace(
                    row, turbine=sizes.turbine, with_fixed_cost=sizes.with_fixed_cost, warnings=sizes.warnings
                )
            tables["optimum"].append(row)

    notes = []
    if domestic_column is None:
        notes.append(
            "Case 4 is left out: it needs a column of domestic capacity, named with --domestic-column."
        )
    if base_sizes is None:
        notes.append("The tables of optima, mu and cost structures are left out: they need the size curve.")
    warnings = (base_sizes or base).warnings
    if failed := sum(row.error is not None for name in variants for row in tables[name]):
        warnings += (
            Notice(
                "variants_failed", f"{counted(failed, 'variant')} could not be fitted. Each table says why."
            ),
        )
    rows = {name: tuple(members) for name, members in tables.items()}
    return Robustness(**rows, fit=base, sizes=base_sizes, notes=tuple(notes), warnings=warnings)
