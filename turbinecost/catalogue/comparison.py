"""Models ranked by their error on years that their fit did not see."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from turbinecost.catalogue.fitting import FitOptions, as_fit, load_structure
from turbinecost.catalogue.result import Fit, fit_catalogue
from turbinecost.catalogue.sample import select
from turbinecost.catalogue.settings import Settings
from turbinecost.catalogue.state import FitState
from turbinecost.engineering.size import Floats
from turbinecost.errors import InputError, require_choice
from turbinecost.inputs.catalogue import Catalogue
from turbinecost.inputs.left_out import LeftOut
from turbinecost.inputs.table import Origin, Source
from turbinecost.results import Estimate, Notice, Result, as_names, known

_LISTS = ("drivers", "groups", "free")
_CHANGEABLE = (
    *_LISTS,
    "errors",
    "loss",
    "mu",
    "shear",
    "capacity_factor_share",
    "structure",
    "scale",
    "weighting",
    "capacity_column",
)
PAPER, LEARNING_ONLY, SCALE_ONLY = "Scale and learning", "Learning only", "Scale only"


@dataclass(frozen=True)
class ComparedModel:
    """`rmse_per_kw` is the root mean squared error on observed prices, each left-out year counting alike.

    `excess_rmse_per_kw` is how much larger it is than the best model's, and `within_noise` says that
    the interval of that difference includes zero.
    """

    label: str
    rank: int | None = None
    rmse_per_kw: float | None = None
    excess_rmse_per_kw: Estimate = field(default_factory=Estimate)
    within_noise: bool | None = None
    learning_rate: Estimate = field(default_factory=Estimate)
    parameters: int | None = None
    error: str | None = None
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Comparison(Result):
    """The result of `turbinecost.compare`, the best model first."""

    models: tuple[ComparedModel, ...]
    n: int
    years: tuple[int, ...]
    currency: str | None
    price_year: int | None
    source: Origin = field(repr=False)
    warnings: tuple[Notice, ...]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"label": model.label, "rank": model.rank, "rmse_per_kw": model.rmse_per_kw}
            | model.excess_rmse_per_kw.columns("excess_rmse_per_kw")
            | {"within_noise": model.within_noise, "parameters": model.parameters}
            | model.learning_rate.columns("learning_rate")
            | {"error": model.error}
            for model in self.models
        )


def standard_models(settings: Settings) -> dict[str, Settings]:
    """The paper's model and its two halves, on the given rows, capacity and engineering assumptions."""
    paper = replace(settings, scale=True, drivers=(), groups=(), free=(), errors="levels", loss="squared")
    return {
        LEARNING_ONLY: replace(paper, scale=False, shear=0.0),
        SCALE_ONLY: replace(paper, learning=False),
        PAPER: paper,
    }


def _changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    for name in changes:
        require_choice("A variant's option", name, _CHANGEABLE)
    values: dict[str, Any] = {
        name: as_names(value) if name in _LISTS else value for name, value in changes.items()
    }
    if "structure" in values:
        values["structure"] = load_structure(values["structure"])[0]
    if "capacity_column" in values:
        values["capacity"] = None
    return replace(settings, **values)


def _common_rows(catalogue: Catalogue, models: Mapping[str, Settings]) -> tuple[Catalogue, list[Notice]]:
    """Errors are comparable only on the same rows."""
    lines = catalogue.table.lines
    usable = np.array([np.isin(lines, select(catalogue, settings).lines) for settings in models.values()])
    disputed = np.asarray(usable.any(axis=0) & ~usable.all(axis=0))
    notices = [LeftOut.of("not every model can use them", lines[disputed]).notice()] if disputed.any() else []
    return catalogue.take(~disputed), notices


def _left_out_errors(state: FitState) -> Floats:
    """Each year's mean squared error under the fit without it. NaN if that fit fails."""
    model, sample, refits = state.model, state.sample, state.year_refits
    vectors = refits.trusted
    # A group seen only in the left-out year has no estimated effect: price it like the commonest.
    vectors[:, model.first_effect :] = np.nan_to_num(vectors[:, model.first_effect :])
    errors = []
    for year, vector in enumerate(vectors):
        rows = np.flatnonzero(sample.year.codes == year)
        errors.append(np.mean((sample.price_per_kw[rows] - model.fitted_prices(vector, sample, rows)) ** 2))
    return np.array(errors)


def _excess(errors: Floats, best: Floats) -> Estimate:
    """A paired t interval over the years. a - b = (a^2 - b^2) / (a + b) puts it in price units."""
    scale = np.sqrt(errors.mean()) + np.sqrt(best.mean())
    differences = (errors - best) / (scale or 1)
    count = len(differences)
    return Estimate.from_se(differences.mean(), differences.std(ddof=1) / np.sqrt(count), count - 1)


def compare(
    source: Source | Fit | None = None,
    *,
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    **options: Unpack[FitOptions],
) -> Comparison:
    """Rank learning only, scale only, the paper's model and your own by their error in left-out years.

    Parameters
    ----------
    source : a catalogue, with any options of `fit`, or a finished fit. If the options go beyond the
        paper's model, that model joins the ranking as "Your model".
    variants : more models by label, each as changes to the paper's model, such as
        {"Steel": {"drivers": ["steel_price"]}, "Logs": {"errors": "logs"}}.
    """
    base, progress = as_fit(source, **options), options.get("progress")
    models = standard_models(base.settings)
    if base.settings not in models.values():
        models["Your model"] = base.settings
    for label, changes in (variants or {}).items():
        if label in models:
            raise InputError(f"The label '{label}' is taken.", "Give the variant another one.")
        models[label] = _changed(models[PAPER], changes)
    catalogue, warnings = _common_rows(base._state.catalogue, models)

    fits, errors = {}, {}
    for done, (label, settings) in enumerate(models.items()):
        if progress:
            progress("Comparing models", done, len(models))
        fits[label] = fit_catalogue(catalogue, settings)
        errors[label] = _left_out_errors(fits[label]._state)
    if len(fits[PAPER].years) < 3:
        raise InputError(
            "Leaving out a year needs at least three years.", "Add years.", file=base.source.name
        )

    ranked = sorted(
        (label for label in models if np.isfinite(errors[label]).all()),
        key=lambda label: errors[label].mean(),
    )
    rows = []
    for rank, label in enumerate(ranked, start=1):
        excess = _excess(errors[label], errors[ranked[0]]) if rank > 1 else Estimate(0.0)
        within_noise = None if excess.low is None else excess.low <= 0
        fit, rmse = fits[label], known(np.sqrt(errors[label].mean()))
        rows.append(
            ComparedModel(
                label,
                rank,
                rmse,
                excess,
                within_noise,
                fit.learning_rate,
                len(fit._state.model.free),
                warnings=fit.warnings,
            )
        )
    reason = "With some year left out, it does not converge or cannot tell its parameters apart."
    rows += [
        ComparedModel(label, error=reason, warnings=fits[label].warnings)
        for label in models
        if label not in ranked
    ]
    return Comparison(
        tuple(rows),
        fits[PAPER].n,
        fits[PAPER].years,
        base.currency,
        base.price_year,
        base.source,
        (*warnings, *base.warnings),
    )
