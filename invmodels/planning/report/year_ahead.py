"""The projection as tables: by item and period, by month of ordering, and one item's by day."""

import numpy as np
import pandas as pd

from invmodels.planning.report.cash_flow import payments, projected_months
from invmodels.planning.stages import Stages

_SOURCES = (
    "open_order",
    "order_now",
    "later_order",
    "excess_received",
)  # in the order of their codes
_SHORTEST_VIEW_DAYS = 120


def projection_table(stages: Stages) -> pd.DataFrame:
    """Return a row for each planned item and period. Stock is blank for one with no `on_hand`."""
    year, cost = stages.projection, stages.items["unit_cost"][:, None]
    sent, (count, length) = year.deliveries, year.demand.shape
    known = np.where(stages.stock.known, 1.0, np.nan)[:, None]
    figures = {
        "demand": year.demand,
        "lost_sales": year.lost * known,
        "receipts": year.by_period(sent.due, sent.quantity),
        "planned_order": year.by_period(sent.placed, sent.quantity),
        "closing_stock": year.closing * known,
        "closing_value": year.closing.clip(min=0) * known * cost,
        "payment": year.by_period(*payments(stages)) + 0 * cost,
    }
    names = stages.items.names().take(np.arange(count).repeat(length)).reset_index(drop=True)
    return names.assign(
        period=stages.calendar.periods.take(np.tile(np.arange(length), count)),
        **{name: values.ravel() for name, values in figures.items()},
    )


def purchases_table(stages: Stages) -> pd.DataFrame:
    """Return `month`, `purchase_units` and `purchase_value`, by the month of ordering."""
    calendar, sent = stages.calendar, stages.projection.deliveries
    placed = ~np.isnan(sent.placed) & stages.catalogue.links.bought[sent.rows]
    amounts = pd.DataFrame({"purchase_units": sent.quantity, "purchase_value": sent.value})[placed]
    totals = amounts.groupby(calendar.dates(sent.placed[placed]).to_period("M")).sum()
    totals = totals.reindex(projected_months(stages), fill_value=0.0).reset_index()
    unpriced = np.isnan(stages.items["unit_cost"]).all()
    return totals.assign(purchase_value=np.nan) if unpriced else totals


def stock_by_day(stages: Stages, row: int) -> pd.DataFrame:
    """Return one planned item's `stock` each morning, and its deliveries from each source."""
    sent, stock = stages.projection.deliveries, stages.projection.stock_by_day(row)
    table = pd.DataFrame(
        {"stock": stock}, pd.date_range(stages.calendar.as_of, periods=len(stock), name="day")
    )
    for source, name in enumerate(_SOURCES):
        own = (sent.rows == row) & (sent.source == source) & (sent.due < len(stock))
        table[name] = np.bincount(sent.due[own].astype(int), sent.quantity[own], len(stock))
    last_open = np.flatnonzero(table["open_order"]).max(initial=0)
    protection = stages.catalogue.protection_days[row]
    return table.head(int(max(_SHORTEST_VIEW_DAYS, 2 * protection, last_open + protection)) + 1)
