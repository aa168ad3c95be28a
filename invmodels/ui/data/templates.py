"""Small files to fill in, each of which reads as it stands."""

import io

import pandas as pd

from invmodels.files.export.spreadsheets import to_csv
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.ui.data.uploads import DEMAND, ITEMS, SIDE_KINDS

_WIDE = """\
item,2025-01,2025-02,2025-03,2025-04,2025-05,2025-06
A-100,120,135,110,150,142,128
B-200,8,0,14,6,0,11
"""
_LONG = """\
item,month,demand
A-100,2025-01,120
A-100,2025-02,135
A-100,2025-03,110
B-200,2025-01,8
B-200,2025-02,0
B-200,2025-03,14
"""
_ITEMS = """\
item,description,supplier,lead_time_days,unit_cost,order_cost,annual_holding_rate,\
shortage_cost,fill_rate_target,shortage_rule,min_order_quantity,pack_size,on_hand,on_order
A-100,Example with a shortage cost,North,14,12.5,40,25%,6,,backorder,0,10,180,0
B-200,Example with a service target,South,30,80,40,25%,,95%,lost_sales,5,1,12,5
"""

# For each kind of file: its templates' file names, labels and contents.
TEMPLATES = {
    DEMAND: [
        ("demand_by_column", "Template: months across", _WIDE),
        ("demand_by_row", "Template: months down", _LONG),
    ],
    ITEMS: [("items", "Template", _ITEMS)],
    **{kind: [(name, "Template", SIDE_TABLES[name].template)] for name, kind in SIDE_KINDS.items()},
}


def as_csv(template: str, *, semicolons: bool) -> bytes:
    """Write a template as the planner's spreadsheet program expects a CSV."""
    return to_csv(pd.read_csv(io.StringIO(template)), semicolons=semicolons, for_excel=True)
