"""The samples in sample_data/, whose README credits their sources."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from invmodels.core.item_keys import KEY
from invmodels.core.stock_lots import fold_lots
from invmodels.core.wording import Labels
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.paths import APP_ROOT

FOLDER = APP_ROOT / "sample_data"
SYNTHETIC = "synthetic"  # the credit of a sample that comes from no paper


@dataclass(frozen=True)
class Sample:
    """An item table, perhaps with a history. Every call reads a fresh copy."""

    name: str
    title: str
    credit: str
    labels: Labels
    items_file: str
    demand_file: str | None = None
    requirements_file: str | None = None
    for_every_page: bool = True  # else it has the inputs of one model only
    side_tables: tuple[str, ...] = ()  # each is in a file named as "garment_receipts.csv" is

    @property
    def items_path(self) -> Path:
        return FOLDER / self.items_file

    @property
    def demand_path(self) -> Path | None:
        return FOLDER / self.demand_file if self.demand_file else None

    def items(self) -> pd.DataFrame:
        table = pd.read_csv(self.items_path, dtype={"item": "str"})
        return fold_lots(table.astype(dict.fromkeys(table.select_dtypes("number"), float)))

    def history(self) -> pd.DataFrame | None:
        return _by_month(self.demand_file)

    def requirements(self) -> pd.DataFrame | None:
        return _by_month(self.requirements_file)

    def tables(self) -> dict[str, Any]:
        """Return all its tables, by the workspace's names for them."""
        return {
            "history": self.history(),
            "items": self.items(),
            "requirements": self.requirements(),
        } | {
            name: SIDE_TABLES[name].read(FOLDER / f"{self.name}_{name}.csv").table
            for name in self.side_tables
        }


def _by_month(file: str | None) -> pd.DataFrame | None:
    if file is None:
        return None
    table = pd.read_csv(FOLDER / file, dtype={"item": "str"})
    table = table.set_index(list(table.filter(KEY)))
    return table.astype(float).set_axis(pd.PeriodIndex(table.columns, freq="M"), axis=1)


SAMPLES = {
    sample.name: sample
    for sample in (
        Sample(
            "yarn",
            "Two yarns at a textile mill",
            "Purnomo",
            Labels("kg", "Rp"),
            "yarn_costs.csv",
            "yarn_demand.csv",
        ),
        Sample(
            "catalogue",
            "A distributor's catalogue",
            SYNTHETIC,
            Labels("", "$"),
            "catalogue_items.csv",
            "catalogue_demand.csv",
        ),
        Sample(
            "garment",
            "A garment maker before Eid",
            SYNTHETIC,
            Labels("", "Rp"),
            "garment_items.csv",
            "garment_demand.csv",
            side_tables=("receipts", "events", "closures", "usage"),
        ),
        Sample(
            "branches",
            "A warehouse and four branches",
            SYNTHETIC,
            Labels("", "$"),
            "branches_items.csv",
            "branches_demand.csv",
        ),
        Sample(
            "steel",
            "Steel at a metals distributor",
            "Rini and Ananda",
            Labels("t", "Rp"),
            "steel.csv",
        ),
        Sample(
            "fabric",
            "Eleven fabrics under three budgets",
            "Budiawati, Prassetiyo and Rispianda",
            Labels("yd", "Rp"),
            "fabric_by_class.csv",
            "fabric_demand.csv",
        ),
        Sample("plant", "Two products made in-house", "Susanto", Labels("", "Rp"), "plant.csv"),
        Sample("line", "Four products on one line", SYNTHETIC, Labels("", "Rp"), "line.csv"),
        Sample(
            "family",
            "Six items from one supplier",
            "Eynan and Kropp, in Yogatama et al.",
            Labels("", "$"),
            "family.csv",
        ),
        Sample(
            "vendor_buyer",
            "A vendor and a buyer, in seven variants",
            "Ben-Daya and Hariga, in Yogatama et al.",
            Labels("", "$"),
            "vendor_buyer.csv",
        ),
        Sample(
            "cartons",
            "Four cartons from one vendor",
            "Yogatama, Nafisah and Puryani",
            Labels("", "Rp"),
            "cartons.csv",
        ),
        Sample(
            "season",
            "Four winter lines in a shop",
            SYNTHETIC,
            Labels("", "$"),
            "season.csv",
            for_every_page=False,
        ),
        Sample(
            "assembly",
            "Three parts for a year's bicycle assembly",
            SYNTHETIC,
            Labels("", "$"),
            "assembly_items.csv",
            requirements_file="assembly_requirements.csv",
            for_every_page=False,
        ),
    )
}
