"""The projection in money: what is ordered, paid and held, by month and supplier."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.planning.stages import Stages


def payment_days(stages: Stages) -> Floats:
    """Return each item's terms. A blank takes its supplier's, if all that state any agree."""
    stated, supplier = stages.items["payment_days"], stages.items.text("supplier")
    if not np.isnan(stated).any() or np.isnan(stated).all():
        return stated
    of_supplier = pd.Series(stated).groupby(supplier.replace("", None))
    shared = of_supplier.transform("first").where(of_supplier.transform("nunique") == 1)
    return np.where(np.isnan(stated), shared, stated)


def payments(stages: Stages) -> tuple[Floats, Floats]:
    """Return the day on which each of the projection's deliveries is paid for, and the amount."""
    sent = stages.projection.deliveries
    terms = np.rint(np.nan_to_num(payment_days(stages)))
    bought = stages.catalogue.links.bought[sent.rows]
    return sent.due + terms[sent.rows], np.where(bought, sent.value, 0.0)


def projected_months(stages: Stages) -> pd.PeriodIndex:
    first = stages.calendar.as_of
    last = first + pd.Timedelta(days=stages.projection.edges[-1] - 1)
    return pd.period_range(first, last, freq="M", name="month")


def cash_flow_table(stages: Stages) -> pd.DataFrame:
    """Return a row for each supplier and month. Items with no cost count for nothing."""
    year, items, months = stages.projection, stages.items, projected_months(stages)
    supplier, names = pd.factorize(items.text("supplier"), sort=True)
    sent, (paid_on, amount) = year.deliveries, payments(stages)
    ends = ((months + 1).start_time - stages.calendar.as_of).days.to_numpy()

    def by_month(days: Floats, amounts: Floats) -> Floats:
        totals, within = np.zeros((len(names), len(months))), days < ends[-1]
        cells = supplier[sent.rows[within]], ends.searchsorted(days[within], "right")
        np.add.at(totals, cells, np.nan_to_num(amounts[within]))
        return totals

    # A weekly plan's month closes with the week that holds its last day.
    closing = year.closing[:, year.edges[1:-1].searchsorted(ends)].clip(min=0)
    held = np.zeros((len(names), len(months)))
    np.add.at(
        held, supplier, np.nan_to_num(closing * (items["unit_cost"] * stages.stock.known)[:, None])
    )
    figures = {
        "purchase_value": by_month(sent.placed, amount),
        "payment": by_month(paid_on, amount),
        "open_order_payment": by_month(paid_on, amount * np.isnan(sent.placed)),
        "closing_value": held if stages.stock.known.any() else held * np.nan,
    }
    priced = 1.0 if stages.catalogue.priced else np.nan
    rows = pd.MultiIndex.from_product([names, months], names=["supplier", "month"])
    return pd.DataFrame({n: v.ravel() * priced for n, v in figures.items()}, rows).reset_index()
