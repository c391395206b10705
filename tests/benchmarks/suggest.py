"""Time ``suggest`` on simulated tables, beside the call that it proposes.

python -m tests.benchmarks.suggest
"""

import warnings

import numpy as np
import pandas as pd

import richness
from tests.benchmarks import measuring, workloads

ROWS = 1_000_000


def field_sheet():
    """Records under other headers, with the columns that a field sheet has besides."""
    records = workloads.simulate(sites=8_000, species=5_000, occupancy=0.05).iloc[:ROWS]
    plot = pd.factorize(records["site"])[0]
    draws = np.random.default_rng(0)
    days = pd.date_range("2020-04-01", periods=30).strftime("%Y-%m-%d")
    return pd.DataFrame(
        {
            "id": np.arange(len(records)),
            "parcela": records["site"],
            "tratamiento": pd.Index(["quemado", "control"])[plot % 2],
            "altitud": 200 + plot % 900,
            "fecha": days[draws.integers(0, len(days), len(records))],
            "especie": records["species"],
            "peso": draws.gamma(2, 3, len(records)).round(2),
            "cantidad": records["count"],
        }
    )


def matrix(rows, columns):
    counts = np.random.default_rng(0).poisson(np.geomspace(5, 0.05, columns), (rows, columns))
    table = pd.DataFrame(counts, columns=[f"OTU{j}" for j in range(columns)])
    return table.assign(plot=[f"p{i}" for i in range(rows)])


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    measuring.heading("Table", "Rows", "Columns", "`suggest`, s", "The proposed call, s")
    sheet = field_sheet()
    tables = {
        "Records with the default names": sheet[["parcela", "especie", "cantidad"]].set_axis(
            ["site", "species", "count"], axis=1
        ),
        "A field sheet": sheet,
        "A tall matrix": matrix(100_000, 50),
        "A broad matrix": matrix(200, 20_000),
    }
    for name, table in tables.items():
        calls = {"suggest": table.richness.suggest, "call": table.richness.suggest().survey}
        measuring.row(name, *table.shape, *measuring.median_seconds(calls).values())


if __name__ == "__main__":
    main()
