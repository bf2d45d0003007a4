"""How much of the fall in wind-turbine prices is learning, and how much is size.

The names in `__all__` and in `turbinecost.plots` are the public interface. They load on first use,
which keeps the command quick.
"""

from importlib import import_module
from typing import Any

from turbinecost._version import __version__

_HOMES = {
    "errors": ["InputError"],
    "results": ["Estimate", "Notice"],
    "bundled": ["list_datasets", "load_dataset"],
    "panel.api": ["curve", "ladder", "diffusion", "two_stage", "stationarity", "simulate_panel"],
    "projection.api": ["forecast", "backtest"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = ["__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'turbinecost' has no attribute {name!r}")
    return getattr(import_module(f"turbinecost.{_HOME_OF[name]}"), name)
