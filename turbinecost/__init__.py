"""How much of the fall in wind-turbine prices is learning, and how much is size.

The names in `__all__` and in `turbinecost.plots` are the public interface. They load on first use,
which keeps the command quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from turbinecost._version import __version__ as __version__

if TYPE_CHECKING:
    from turbinecost import plots as plots
    from turbinecost.bundled import list_datasets as list_datasets, load_dataset as load_dataset
    from turbinecost.catalogue.comparison import Comparison as Comparison, compare as compare
    from turbinecost.catalogue.fitting import fit as fit
    from turbinecost.catalogue.optimal_size import Optimum as Optimum, optimum as optimum
    from turbinecost.catalogue.prediction import Prediction as Prediction, predict as predict
    from turbinecost.catalogue.result import Fit as Fit
    from turbinecost.catalogue.sensitivity import Robustness as Robustness, robustness as robustness
    from turbinecost.catalogue.simulation import simulate as simulate
    from turbinecost.catalogue.year_levels import PriceIndex as PriceIndex, price_index as price_index
    from turbinecost.engineering.size import size_factor as size_factor
    from turbinecost.engineering.structures import Component as Component, CostStructure as CostStructure
    from turbinecost.errors import InputError as InputError
    from turbinecost.learning import (
        learning_exponent as learning_exponent,
        learning_rate as learning_rate,
        progress_ratio as progress_ratio,
    )
    from turbinecost.output.documents import save_tables as save_tables, to_text as to_text
    from turbinecost.output.report import Report as Report, report as report
    from turbinecost.panel.curves import curve as curve
    from turbinecost.panel.demand import TwoStage as TwoStage, two_stage as two_stage
    from turbinecost.panel.ladders import Ladder as Ladder, ladder as ladder
    from turbinecost.panel.result import Curve as Curve
    from turbinecost.panel.rivals import levelised_cost as levelised_cost
    from turbinecost.panel.simulation import simulate_panel as simulate_panel
    from turbinecost.panel.simultaneous import Diffusion as Diffusion, diffusion as diffusion
    from turbinecost.panel.spurious import Stationarity as Stationarity, stationarity as stationarity
    from turbinecost.panel.stocks import knowledge_stock as knowledge_stock
    from turbinecost.projection.backtests import Backtest as Backtest, backtest as backtest
    from turbinecost.projection.conventions import (
        LearningParameters as LearningParameters,
        learning_parameters as learning_parameters,
    )
    from turbinecost.projection.forecasts import Forecast as Forecast, forecast as forecast
    from turbinecost.projection.pypsa import PypsaCosts as PypsaCosts, pypsa_costs as pypsa_costs
    from turbinecost.results import Estimate as Estimate, Notice as Notice

_HOMES = {
    "bundled": ["list_datasets", "load_dataset"],
    "errors": ["InputError"],
    "results": ["Estimate", "Notice"],
    "learning": ["learning_exponent", "learning_rate", "progress_ratio"],
    "engineering.structures": ["Component", "CostStructure"],
    "engineering.size": ["size_factor"],
    "catalogue.fitting": ["fit"],
    "catalogue.result": ["Fit"],
    "catalogue.optimal_size": ["Optimum", "optimum"],
    "catalogue.prediction": ["Prediction", "predict"],
    "catalogue.sensitivity": ["Robustness", "robustness"],
    "catalogue.comparison": ["Comparison", "compare"],
    "catalogue.year_levels": ["PriceIndex", "price_index"],
    "catalogue.simulation": ["simulate"],
    "panel.curves": ["curve"],
    "panel.result": ["Curve"],
    "panel.ladders": ["Ladder", "ladder"],
    "panel.simultaneous": ["Diffusion", "diffusion"],
    "panel.demand": ["TwoStage", "two_stage"],
    "panel.spurious": ["Stationarity", "stationarity"],
    "panel.simulation": ["simulate_panel"],
    "panel.stocks": ["knowledge_stock"],
    "panel.rivals": ["levelised_cost"],
    "projection.forecasts": ["Forecast", "forecast"],
    "projection.backtests": ["Backtest", "backtest"],
    "projection.conventions": ["LearningParameters", "learning_parameters"],
    "projection.pypsa": ["PypsaCosts", "pypsa_costs"],
    "output.documents": ["save_tables", "to_text"],
    "output.report": ["Report", "report"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name == "plots":
            return import_module("turbinecost.plots")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'turbinecost' has no attribute {name!r}")
        return getattr(import_module(f"turbinecost.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "plots", "__version__"]
