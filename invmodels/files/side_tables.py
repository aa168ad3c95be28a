"""The tables that go beside the history and the items, each declared once.

From its declaration a table gets a flag, an upload with a template, and its saving. It needs only
a field of the same name in `Workspace` besides.
"""

from collections.abc import Callable
from dataclasses import dataclass

from invmodels.files.items import read
from invmodels.files.reading import Reading
from invmodels.files.requirements import read_requirements


@dataclass(frozen=True)
class SideTable:
    name: str  # of the keyword, the flag and the workspace's field
    title: str
    about: str
    read: Callable[..., Reading]
    columns: tuple[str, ...]  # those that it always has, once read
    commands: tuple[str, ...]  # those that take its flag
    template: str


SIDE_TABLES = {
    table.name: table
    for table in (
        SideTable(
            "open_orders",
            "Open orders",
            "What you have ordered and not yet received: item, quantity and due date.",
            read.read_open_orders,
            ("item", "quantity"),
            ("plan", "solve", "update"),
            "item,quantity,due_date\nB-200,5,2025-07-18\n",
        ),
        SideTable(
            "receipts",
            "Receipts",
            "Past purchase orders, to learn real lead times: item, supplier, order date and "
            "receipt date.",
            read.read_receipts,
            ("item", "supplier", "order_date", "receipt_date"),
            ("plan", "backtest", "solve", "evaluate", "update"),
            "item,supplier,order_date,due_date,receipt_date\n"
            "A-100,North,2025-02-03,2025-02-17,2025-02-20\n"
            "A-100,North,2025-04-14,2025-04-28,2025-04-28\n"
            "B-200,South,2025-03-10,2025-04-09,2025-04-22\n"
            "B-200,South,2025-06-18,2025-07-18,\n",
        ),
        SideTable(
            "events",
            "Events",
            "Past and coming promotions: event, start and end, and perhaps an item and a factor.",
            read.read_events,
            ("event", "start", "end"),
            ("plan", "backtest", "forecast", "update"),
            "event,start,end,item,factor\n"
            "Spring sale,2025-04-07,2025-04-20,A-100,\n"
            "Anniversary,2025-10-01,2025-10-14,,1.5\n",
        ),
        SideTable(
            "closures",
            "Closures",
            "The days on which a supplier takes no order: supplier, start and end.",
            read.read_closures,
            ("supplier", "start", "end"),
            ("plan", "update"),
            "supplier,start,end\nSouth,2025-12-20,2026-01-04\n",
        ),
        SideTable(
            "adjustments",
            "Forecast adjustments",
            "Forecasts of your own: item, month, and a forecast or a factor.",
            read.read_adjustments,
            ("item", "month"),
            ("plan", "backtest", "forecast", "update"),
            "item,month,forecast,factor,comment\n"
            "A-100,2025-08,,1.5,Summer promotion\n"
            "B-200,2025-09,30,,Order from a project\n",
        ),
        SideTable(
            "usage",
            "Recipes",
            "The bill of materials: how much of each material a product takes.",
            read.read_usage,
            ("product", "material", "quantity"),
            (
                "read",
                "solve",
                "evaluate",
                "compare",
                "schedule",
                "describe",
                "forecast",
                "plan",
                "backtest",
                "update",
            ),
            "product,material,quantity,unit,scrap_rate\nA-100,Yarn 1,0.6,kg,0.02\n"
            "A-100,Yarn 2,0.4,kg,0.02\nB-200,Yarn 1,1.5,kg,0\n",
        ),
        SideTable(
            "requirements",
            "Requirements",
            "For lot sizing: what each item will need in each coming month or week.",
            read_requirements,
            (),
            ("solve",),
            "item,2025-07,2025-08,2025-09,2025-10\nA-100,140,0,210,90\nB-200,10,12,0,8\n",
        ),
    )
}
