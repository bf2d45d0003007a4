"""Everything that defines one fit. A robustness row is the same fit under changed settings."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from turbinecost.engineering.shear import DEFAULT_CAPACITY_FACTOR_SHARE, DEFAULT_SHEAR
from turbinecost.engineering.size import DEFAULT_MU
from turbinecost.engineering.structures import DEFAULT_STRUCTURE, STRUCTURES, CostStructure
from turbinecost.errors import InputError, require_between, require_choice, require_positive
from turbinecost.inputs.periods import Period
from turbinecost.inputs.side_files import YearlySeries
from turbinecost.results import public_fields

MU_LIMITS = (0.01, 1.0)

SPECIFIC_POWER = "specific_power"
WORLD_CAPACITY = "bundled:world_wind_capacity"
DEFAULT_MIN_DIAMETER_M = 10.0
DEFAULT_DRAWS = 2000

_CHOICES = {
    "weighting": ("year", "observation"),
    "se": ("jackknife", "block-jackknife", "bootstrap", "classical"),
    "errors": ("levels", "logs"),
    "loss": ("squared", "huber"),
}


@dataclass(frozen=True)
class Settings:
    """The checked options of `turbinecost.fit`, which documents them."""

    weighting: str = "year"
    mu: float = DEFAULT_MU
    shear: float = DEFAULT_SHEAR
    capacity_factor_share: float = DEFAULT_CAPACITY_FACTOR_SHARE
    scale: bool = True
    learning: bool = True
    structure: CostStructure = field(default=STRUCTURES[DEFAULT_STRUCTURE], repr=False)
    years: Period = field(default_factory=Period)
    without_years: tuple[int, ...] = ()
    min_diameter: float = DEFAULT_MIN_DIAMETER_M
    capacity: YearlySeries | None = field(default=None, repr=False)
    capacity_column: str | None = None
    drivers: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    free: tuple[str, ...] = ()
    errors: str = "levels"
    loss: str = "squared"
    se: str = "jackknife"
    cluster: str = "year"
    draws: int = DEFAULT_DRAWS
    seed: int = 0

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            require_choice(f"--{name}", getattr(self, name), choices)
        for name in self.free:
            require_choice("--free", name, ("mu", "exponent"))
        require_between("--mu", self.mu, *MU_LIMITS)
        require_between("--shear", self.shear, 0, 1)
        require_between("--capacity-factor-share", self.capacity_factor_share, 0, 1)
        require_between("--draws", self.draws, 100, 100_000)
        require_positive("--min-diameter", self.min_diameter, or_zero=True)
        require_positive("--seed", self.seed, or_zero=True)
        if self.capacity is not None and self.capacity_column is not None:
            raise InputError("--capacity and --capacity-column both give the capacity.", "Use one of them.")
        if self.free and not self.scale:
            raise InputError("--free needs the size curve, which --no-scale drops.", "Use one of them.")
        if self.se == "block-jackknife" and self.cluster != "year":
            raise InputError("The block jackknife leaves out runs of years.", "Leave out --cluster.")

    @property
    def rating_share(self) -> float:
        """The part of the energy gain that the size factor is divided by."""
        return 1 - self.capacity_factor_share if self.scale else 0.0

    def without_refits(self) -> Settings:
        """For a fit whose intervals nobody will read."""
        return replace(self, se="classical")

    def to_dict(self) -> dict[str, Any]:
        return public_fields(self) | {
            "structure": self.structure.name,
            "years": [self.years.first, self.years.last],
            "capacity": self.capacity and self.capacity.origin.name,
        }
