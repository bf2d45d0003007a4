"""The tables that come with the package. Any command takes one as `bundled:NAME`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from turbinecost.errors import require_choice

if TYPE_CHECKING:
    import pandas as pd

PREFIX = "bundled:"

_IRENA = "IRENA (2024), Renewable Power Generation Costs in 2023"

# name: (content, credit)
TABLES = {
    "simulated_catalogue": (
        "Simulated turbine prices, 1991-2003, in 2003 euros",
        "Made by `turbinecost simulate` from the base case of Coulomb and Neuhoff (2006); not their data",
    ),
    "simulated_panel": (
        "Simulated country panel of costs, capacity, R&D and prices",
        "Made by `turbinecost simulate-panel`; no real country's data",
    ),
    "world_wind_capacity": (
        "World wind capacity at year end, 1991-2023",
        "Several publishers, named on each row; five years are interpolated, "
        "and those before 1995 may be 20 % off",
    ),
    "irena_offshore": (
        "World offshore averages of cost (2023 USD/kW) and size, 2010-2023",
        f"{_IRENA}, Figures 1.14, 4.4 and 4.9",
    ),
    "irena_onshore_cost_by_country": (
        "Onshore installed cost (2023 USD/kW) in 15 countries, 1984-2023, with gaps",
        f"{_IRENA}, Figure 2.5; flagged values equal another country's and look imputed",
    ),
    "irena_global_learning": (
        "Cost (2023 USD/kW) and cumulative capacity of four technologies, 2010-2023",
        f"{_IRENA}, Figure 1.14",
    ),
}


def money_of(source_name: str) -> tuple[str, int] | None:
    """The currency and price year of a bundled table that has no columns for them."""
    return ("USD", 2023) if source_name.startswith(f"{PREFIX}irena_") else None


def dataset_path(name: str) -> Path:
    """Where a bundled table lies: inside the package in a wheel, beside it in a checkout."""
    require_choice("The bundled table", name, TABLES)
    package = Path(__file__).resolve().parent
    folder = package / "_data" if (package / "_data").is_dir() else package.parent / "data"
    return folder / f"{name}.csv"


def list_datasets() -> pd.DataFrame:
    """The bundled tables, with their content and credit."""
    import pandas as pd

    rows = [(name, *description) for name, description in TABLES.items()]
    return pd.DataFrame(rows, columns=["name", "content", "credit"])


def load_dataset(name: str) -> pd.DataFrame:
    """A bundled table as a DataFrame."""
    import pandas as pd

    return pd.read_csv(dataset_path(name))
