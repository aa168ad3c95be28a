"""Small files to fill in, each of which reads as it stands."""

import io

import pandas as pd

from invmodels.files.export.spreadsheets import to_csv
from invmodels.ui.data.uploads import ADJUSTMENTS, DEMAND, ITEMS, OPEN_ORDERS, REQUIREMENTS, USAGE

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
_USAGE = """\
product,material,quantity
A-100,Yarn 1,0.6
A-100,Yarn 2,0.4
B-200,Yarn 1,1.5
"""
_OPEN_ORDERS = """\
item,quantity,due_date
B-200,5,2025-07-18
"""
_ADJUSTMENTS = """\
item,month,forecast,factor,comment
A-100,2025-08,,1.5,Summer promotion
B-200,2025-09,30,,Order from a project
"""
_REQUIREMENTS = """\
item,2025-07,2025-08,2025-09,2025-10
A-100,140,0,210,90
B-200,10,12,0,8
"""

# For each kind of file: its templates' file names, labels and contents.
TEMPLATES = {
    DEMAND: [
        ("demand_by_column", "Template: months across", _WIDE),
        ("demand_by_row", "Template: months down", _LONG),
    ],
    ITEMS: [("items", "Template", _ITEMS)],
    OPEN_ORDERS: [("open_orders", "Template", _OPEN_ORDERS)],
    ADJUSTMENTS: [("adjustments", "Template", _ADJUSTMENTS)],
    REQUIREMENTS: [("requirements", "Template", _REQUIREMENTS)],
    USAGE: [("usage", "Template", _USAGE)],
}


def as_csv(template: str, *, semicolons: bool) -> bytes:
    """Write a template as the planner's spreadsheet program expects a CSV."""
    return to_csv(pd.read_csv(io.StringIO(template)), semicolons=semicolons, for_excel=True)
