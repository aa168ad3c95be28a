"""Reading a long file, beside a bare `pandas.read_csv` of the same file."""

import io
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_seconds
from invmodels import read_demand

# Arrow's memory is hidden from tracemalloc, so a fresh process reports its own peak (Linux only).
_PEAK = """
import re, sys, invmodels
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
invmodels.read_demand(b"item,month,demand\\nA,Jan-24,1")
before = peak()
invmodels.read_demand(sys.argv[1])
print((peak() - before) / 1024)
"""


def monthly_rows(rows: int) -> bytes:
    """Synthetic: 50 months of each item, in whole units."""
    months = pd.period_range("2020-01", periods=50, freq="M").astype(str)
    table = pd.MultiIndex.from_product(
        [[f"SKU-{n:06}" for n in range(rows // 50)], months], names=["item", "month"]
    ).to_frame()
    table["demand"] = np.random.default_rng(1).poisson(40, rows)
    return table.to_csv(index=False).encode()


def order_lines(rows: int) -> bytes:
    """Synthetic: unsorted lines with an order number, a day-first date and decimal commas."""
    rng = np.random.default_rng(2)
    days = pd.date_range("2021-01-01", "2024-12-31").strftime("%d/%m/%Y")
    table = pd.DataFrame(
        {
            "No Faktur": [f"F{n // 4:07}" for n in range(rows)],
            "Tanggal": rng.choice(days, rows),
            "Kode Barang": rng.choice([f"B{n:06}" for n in range(rows // 50)], rows),
            "Jumlah": rng.gamma(2, 40, rows).round(2),
            "Harga": rng.integers(1, 900, rows) * 500,
        }
    )
    return table.to_csv(index=False, sep=";", decimal=",").encode()


def _peak_megabytes(data: bytes) -> float:
    if sys.platform != "linux":
        return float("nan")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demand.csv")
        path.write_bytes(data)
        return float(subprocess.check_output([sys.executable, "-c", _PEAK, path]))


def _bare(data: bytes, separator: str) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(data), sep=separator)


def main() -> None:
    for write, separator in ((monthly_rows, ","), (order_lines, ";")):
        print(write.__doc__)
        figures = []
        for rows in (100_000, 1_000_000):
            data = write(rows)
            ours = best_seconds(partial(read_demand, data))
            bare = best_seconds(partial(_bare, data, separator))
            figures.append((ours, _peak_megabytes(data)))
            print(
                f"  {rows:>9,} rows: {ours:.2f} s and {figures[-1][1]:.0f} MB; "
                f"pandas.read_csv {bare:.2f} s; ratio {ours / bare:.1f}"
            )
        time, memory = np.divide(figures[1], figures[0])
        print(f"  ten times the rows: {time:.1f} times the time, {memory:.1f} times the memory")


if __name__ == "__main__":
    main()
