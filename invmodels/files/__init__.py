"""Files to tables and back.

A file is read in stages, each of which returns what it found, with notes on its choices:
`formats` turns bytes into a grid of cells, `tables` finds the header and the rows, `values` reads
numbers and dates, and `demand` or `items` builds the table. `export` writes files. `reading` holds
what the readers return and how they ask.
"""

from invmodels.files.demand.read import read_demand
from invmodels.files.items.read import (
    read_adjustments,
    read_closures,
    read_events,
    read_items,
    read_open_orders,
    read_policy,
    read_receipts,
    read_usage,
)
from invmodels.files.reading import Ambiguous, Reading
from invmodels.files.tables.mapping import Mapping
from invmodels.files.tables.proposal import Proposal

__all__ = [
    "Ambiguous",
    "Mapping",
    "Proposal",
    "Reading",
    "read_adjustments",
    "read_closures",
    "read_demand",
    "read_events",
    "read_items",
    "read_open_orders",
    "read_policy",
    "read_receipts",
    "read_usage",
]
