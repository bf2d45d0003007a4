"""The size curve of Coulomb and Neuhoff (2006), and the minimum of curves like it."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from turbinecost.engineering.structures import DEFAULT_STRUCTURE, STRUCTURES, CostStructure

Floats = NDArray[np.float64]

DEFAULT_MU = 0.9
_SEARCH_SPAN = np.log(1e5)
_BISECTIONS = 48


def size_factor(
    relative_diameter: ArrayLike,
    structure: CostStructure = STRUCTURES[DEFAULT_STRUCTURE],
    mu: float = DEFAULT_MU,
) -> Floats:
    """S(d): cost per unit of swept area, as a multiple of its value at the reference diameter.

    `relative_diameter` is d = D / d_ref. `mu` is the share of cost at d = 1 that scales with the
    rotor; the paper takes 0.9.
    """
    d = np.asarray(relative_diameter, dtype=float)
    scaling = sum(part.share * d**part.exponent for part in structure.components)
    return (mu * scaling + (1 - mu)) / d**2


def specific_power_w_per_m2(rated_power_kw: ArrayLike, rotor_diameter_m: ArrayLike) -> Floats:
    """Rating per swept area."""
    return 4000 / np.pi / np.square(rotor_diameter_m) * np.asarray(rated_power_kw)


def power_sum(weights: Floats, powers: Floats, log_x: Floats) -> Floats:
    """The sum over j of weights_j x^powers_j, for one curve in each row."""
    return (weights * np.exp(powers * log_x[:, None])).sum(axis=1)


def _crossing(rising: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where a rising function crosses zero, in every row at once. NaN where it does not."""
    crosses = (rising(low) < 0) & (rising(high) > 0)
    middle, step = (low + high) / 2, (high - low) / 4
    for _ in range(_BISECTIONS):
        middle = middle - np.copysign(step, rising(middle))
        step = step / 2
    return np.where(crosses, middle, np.nan)


def log_minimiser(weights: Floats, powers: Floats) -> Floats:
    """ln x at the minimum of each `power_sum`; NaN where the curve only falls or only rises.

    With positive weights the curve is convex in ln x, so its slope crosses zero once.
    """
    slopes, span = weights * powers, np.full(len(weights), _SEARCH_SPAN)
    return _crossing(lambda log_x: power_sum(slopes, powers, log_x), -span, span)


@lru_cache(maxsize=256)
def cheapest_relative_diameter(structure: CostStructure, mu: float) -> float:
    """The d at which `size_factor` is lowest; NaN if there is none."""
    terms = [*((mu * part.share, part.exponent - 2) for part in structure.components), (1 - mu, -2)]
    weights, powers = np.array(terms).T
    return float(np.exp(log_minimiser(weights[None], powers[None])[0]))


def log_flat_range(weights: Floats, powers: Floats, best: float, excess: float) -> Floats:
    """ln x below and above one curve's minimum `best`, where it is `excess` (a fraction) higher."""
    ceiling, side = (1 + excess) * power_sum(weights, powers, np.array([best])), np.array([-1.0, 1.0])
    low, high = best + np.array([[-_SEARCH_SPAN, 0], [0, _SEARCH_SPAN]])
    return _crossing(lambda log_x: side * (power_sum(weights, powers, log_x) - ceiling), low, high)
