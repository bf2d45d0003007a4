"""Writes others.json from the bundled simulated panel. Needs gretl, and Westerlund 0.1.2 from PyPI."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from Westerlund import WesterlundTest

HERE = Path(__file__).parent
NAMES = ["cost_per_kw", "capacity_mw", "world_capacity_mw"]
panel = pd.read_csv(HERE.parents[1] / "data" / "simulated_panel.csv").dropna()
panel[NAMES] = np.log(panel[NAMES])

westerlund = []
for lags, trend, drivers in ((0, False, 1), (1, False, 2), (2, True, 1)):
    test = WesterlundTest(
        panel,
        NAMES[0],
        NAMES[1 : 1 + drivers],
        "country",
        "year",
        lags=lags,
        leads=0,
        lrwindow=2,
        constant=True,
        trend=trend,
    )
    found = test.run()["test_stats"]
    westerlund.append(
        {"lags": lags, "trend": trend, "drivers": drivers}
        | {name.lower(): float(found[name]) for name in ("Gt", "Ga", "Pt", "Pa")}
    )

with tempfile.TemporaryDirectory() as folder:
    panel[panel["country"] == "Country 01"][["year", *NAMES]].to_csv(Path(folder, "one.csv"), index=False)
    Path(folder, "run.inp").write_text(
        f"open {folder}/one.csv\nar1 cost_per_kw const capacity_mw --quiet\n"
        'printf "RESULT %.10g %.10g %.10g %.10g\\n", $rho, $coeff[1], $coeff[2], $stderr[2]\n'
    )
    printed = subprocess.run(
        ["gretlcli", "-b", f"{folder}/run.inp"], capture_output=True, text=True, check=True
    )
    line = next(line for line in printed.stdout.splitlines() if line.startswith("RESULT"))
gretl = dict(zip(("rho", "constant", "slope", "se"), map(float, line.split()[1:]), strict=True))
(HERE / "others.json").write_text(
    json.dumps({"westerlund": westerlund, "cochrane_orcutt": gretl}, indent=2) + "\n"
)
