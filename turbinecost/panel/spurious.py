"""`turbinecost.stationarity`: could the learning curve be two trends that only seem related?"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr

from turbinecost.engineering.size import Floats
from turbinecost.errors import InputError, require_between
from turbinecost.inputs.left_out import LeftOut
from turbinecost.inputs.panel import COST, PanelOptions, is_money, read_panel
from turbinecost.inputs.table import Origin, Source
from turbinecost.panel import autoregression, cointegration, unit_roots
from turbinecost.panel.hypotheses import SIGNIFICANCE
from turbinecost.panel.sample import Sample, draw_sample
from turbinecost.panel.specification import Variable
from turbinecost.panel.verdicts import PanelTest, UnitRoots, Verdict, verdict_on
from turbinecost.panel.wild_bootstrap import WildBootstrap
from turbinecost.results import Notice, Result, as_names, counted, listed, public_fields

DEFAULT_DRAWS = 999
_FEW_UNITS, _SPARE_YEARS = 5, 4


@dataclass(frozen=True)
class Stationarity(Result):
    """The result of `turbinecost.stationarity`. `breitung` and `ips` are those of the first variable."""

    verdict: Verdict
    breitung: PanelTest
    ips: PanelTest
    variables: Mapping[str, UnitRoots]
    westerlund: Mapping[str, PanelTest] | None
    n: int
    spans: Mapping[str, tuple[int, int]]  # each unit's first and last year
    log: bool
    trend: bool
    draws: int
    seed: int
    source: Origin = field(repr=False)
    left_out: tuple[LeftOut, ...] = field(repr=False)
    warnings: tuple[Notice, ...]

    def to_frame(self) -> pd.DataFrame:
        tests = [(name, test) for name, each in self.variables.items() for test in (each.breitung, each.ips)]
        tests += [
            (" on ".join([tests[0][0], listed(list(self.variables)[1:])]), test)
            for test in (self.westerlund or {}).values()
        ]
        return pd.DataFrame({"variable": name} | public_fields(test) for name, test in tests).rename(
            columns={"name": "test"}
        )


def stationarity(
    source: Source,
    *,
    variables: Sequence[str] = (COST,),
    log: bool = True,
    trend: bool = False,
    lags: int | str | None = None,
    draws: int = DEFAULT_DRAWS,
    seed: int = 0,
    **options: Unpack[PanelOptions],
) -> Stationarity:
    """Test each variable for a unit root, and the first for cointegration with the others.

    Each unit gives its longest run of consecutive years that have all the variables.

    Parameters
    ----------
    variables : the cost first, then its drivers.
    log : False tests the columns as they stand.
    trend : allow each unit a linear trend.
    lags : of the changes. By default one order for all units, by the BIC. "aic" lets
        Im-Pesaran-Shin choose each unit's own.
    draws, seed : of the bootstrap.
    options : as in `curve`.
    """
    columns = as_names(variables)
    if not columns:
        raise InputError("There is nothing to test.", "Give --variable COLUMN.")
    fixed = _fixed_lags(lags)
    require_between("--draws", draws, 99, 100_000)
    require_between("--seed", seed, 0, 2**63)
    panel = read_panel(source, columns, cost=columns[0] if is_money(columns[0], options) else None, **options)
    tested = [Variable.of(panel, column, log=log) for column in columns]
    names = [each.name for each in tested]
    if len(set(names)) < len(names):
        raise InputError("Two variables are the same column.", "Name each column once.")

    def years_needed(order: int) -> int:
        spent = cointegration.regressor_count(len(names) - 1, order, trend) + order + 1
        return max(unit_roots.fewest_years(order), spent + _SPARE_YEARS)

    sample, runs = _runs(draw_sample(panel, tested), names, years_needed(fixed or 0))
    shortest, first_year = min(map(len, runs)), panel.year[sample.rows].min()
    # Schwert's short rule, as far as the shortest unit allows.
    most = int(4 * (np.median([len(run) for run in runs]) / 100) ** 0.25)
    most = max(
        order for order in range(min(most, unit_roots.MOST_LAGS) + 1) if years_needed(order) <= shortest
    )
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (draws, np.ptp(panel.year[sample.rows]) + 1))
    places = [slice(panel.year[run[0]] - first_year, panel.year[run[-1]] - first_year + 1) for run in runs]
    bootstrap = WildBootstrap(signs, places, trend)
    series = {name: [sample.values[name][run] for run in runs] for name in names}
    orders = {
        name: autoregression.common_lags(each, most) if fixed is None else fixed
        for name, each in series.items()
    }
    roots = {
        name: _unit_roots(bootstrap, series[name], orders[name], most if lags == "aic" else None)
        for name in names
    }

    together = None
    if len(names) > 1:
        drivers = [[series[name][i] for name in names[1:]] for i in range(len(runs))]
        order = orders[names[0]]
        found = bootstrap.judge(
            lambda units: cointegration.westerlund(units, drivers, order, trend),
            series[names[0]],
            drivers,
            order,
        )
        together = {
            key: PanelTest(f"Westerlund {key.title()}", value, p_value, p_value, power, order)
            for key, (value, p_value, power) in zip(cointegration.STATISTICS, found, strict=True)
        }
    spans = {
        panel.units[panel.unit[run[0]]]: (int(panel.year[run[0]]), int(panel.year[run[-1]])) for run in runs
    }
    return Stationarity(
        verdict_on(roots, together),
        roots[names[0]].breitung,
        roots[names[0]].ips,
        roots,
        together,
        len(sample.rows),
        spans,
        log,
        trend,
        draws,
        seed,
        panel.table.origin,
        sample.left_out,
        (*_doubts(roots, series, trend), *sample.warnings),
    )


def _fixed_lags(lags: int | str | None) -> int | None:
    if lags is None or lags == "aic":
        return None
    if str(lags) not in map(str, range(unit_roots.MOST_LAGS + 1)):
        raise InputError(f"--lags cannot be {lags!r}.", f"Give 0 to {unit_roots.MOST_LAGS}, or aic.")
    return int(lags)


def _runs(sample: Sample, names: Sequence[str], needed: int) -> tuple[Sample, list[NDArray[np.intp]]]:
    """Each unit's longest run of consecutive years, the later of equals, if it can be tested."""
    panel, rows = sample.panel, sample.rows
    starts = np.flatnonzero(panel.previous[rows[1:]] != rows[:-1]) + 1
    longest = {int(panel.unit[run[0]]): run for run in sorted(np.split(rows, starts), key=len)}
    most = max(map(len, longest.values()))
    if most < needed:
        raise InputError(
            f"The tests need {needed} consecutive years in a unit, and the longest run has {most}.",
            "Use more years, or fewer --lags or variables. Gaps are not bridged.",
            file=panel.table.origin.name,
        )
    runs = [longest[unit] for unit in sorted(longest)]
    requirements: list[tuple[Callable[[NDArray[np.intp]], bool], str]] = [
        (lambda run: True, "outside the unit's longest run of consecutive years"),
        (lambda run: len(run) >= needed, f"the unit has no run of {needed} consecutive years"),
        (lambda run: _has_shocks(sample.matrix(names, run)), "a variable is a straight line in this unit"),
    ]
    for passes, reason in requirements:
        runs = [run for run in runs if passes(run)]
        sample = sample.requiring(np.isin(sample.rows, np.concatenate([rows[:0], *runs])), reason)
    return sample, runs


def _has_shocks(levels: Floats) -> bool:
    return bool((np.diff(levels, axis=0).std(axis=0) > 1e-9 * np.abs(levels).max(axis=0)).all())


def _unit_roots(
    bootstrap: WildBootstrap, series: Sequence[Floats], lags: int, most_by_aic: int | None
) -> UnitRoots:
    trend, by_aic = bootstrap.trend, most_by_aic is not None

    def ips(units: Sequence[Floats]) -> tuple[Floats, NDArray[np.intp]]:
        return unit_roots.im_pesaran_shin(
            units, lags if most_by_aic is None else most_by_aic, trend, by_aic=by_aic
        )

    found = bootstrap.judge(
        lambda units: np.array([unit_roots.breitung(units, lags, trend), ips(units)[0]]),
        series,
        [()] * len(series),
        lags,
    )
    breitung, pooled = (
        PanelTest(name, value, float(ndtr(value)), p_value, power, lags)
        for name, (value, p_value, power) in zip(("Breitung", "Im-Pesaran-Shin"), found, strict=True)
    )
    if by_aic:
        # The normal limit takes no account of the search for lags.
        pooled = replace(
            pooled, p_value=pooled.bootstrap_p_value, lags=float(ips([y[None] for y in series])[1].mean())
        )
    return UnitRoots(breitung, pooled)


def _doubts(
    roots: Mapping[str, UnitRoots], series: Mapping[str, Sequence[Floats]], trend: bool
) -> Iterator[Notice]:
    count = len(next(iter(series.values())))
    if count < _FEW_UNITS:
        yield Notice(
            "few_units",
            f"With {counted(count, 'unit')}, the normal p-values are rough. "
            "The verdict uses the bootstrap's.",
        )
    tests = [(name, test) for name, each in roots.items() for test in (each.breitung, each.ips)]
    if split := [
        name
        for name, test in tests
        if test.p_value is not None and (test.p_value < SIGNIFICANCE) != test.rejects
    ]:
        yield Notice(
            "p_values_differ",
            "The normal and the bootstrap p-value fall on different sides of 5 % for "
            f"{listed(dict.fromkeys(split))}. Only the bootstrap allows for shocks that units share, "
            "and the verdict uses it.",
        )
    changes = {name: np.concatenate([np.diff(y) for y in each]) for name, each in series.items()}
    drifting = [
        name for name, each in changes.items() if abs(each.mean()) > 3 * each.std() / np.sqrt(len(each))
    ]
    if drifting and not trend:
        yield Notice(
            "drift",
            f"There is a steady drift in {listed(drifting)}, which the unit-root tests without a trend do "
            "not allow for. Add --trend.",
        )
