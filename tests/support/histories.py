"""Small demand histories, and the awkward ones that every demand function must survive."""

import numpy as np
import pandas as pd

NAN = np.nan


def history_of(rows, start="2020-01"):
    """Build a history from an array, or from {item: months}, padding short ones at the start."""
    if not isinstance(rows, dict):
        rows = {f"item {at}": row for at, row in enumerate(rows)}
    months = max(map(len, rows.values()))
    padded = [[NAN] * (months - len(row)) + list(row) for row in rows.values()]
    columns = pd.period_range(start, periods=months, freq="M")
    return pd.DataFrame(padded, pd.Index(list(rows), name="item"), columns, dtype=float)


def awkward_history():
    random = np.random.default_rng(5)
    season = 1 + 0.6 * np.sin(np.arange(40) * np.pi / 6)
    steady = random.normal(100, 10, 40)
    return history_of(
        {
            "seasonal": steady * season,
            "gappy": np.where(random.random(40) < 0.4, NAN, steady),
            "ended early": [*steady[:20], *[NAN] * 20],
            "unknown": [NAN],
            "one month": [7],
            "three months": [4, 9, 5],
            "zero": [0] * 40,
            "constant": [0.1] * 40,
            "one sale": [0] * 20 + [3] + [0] * 19,
            "lumpy": random.poisson(0.3, 40) * random.integers(1, 30, 40),
            "launched": [0] * 34 + [1, 10, 100, 300, 700, 900],
            "discontinued": [*steady[:25], *[0] * 15],
            "December only": ([0] * 11 + [500]) * 3 + [0] * 4,
            "*huge* <b>": steady * 1e12,
            "tiny": steady * 1e-9,
        }
    )
