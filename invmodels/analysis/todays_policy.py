"""Today's policy, priced by the model that it follows."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.items import Items
from invmodels.core.todays_policy import CONTRADICTION, TODAY_COLUMNS, TodaysPolicy
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import MODELS


def price_today(items: pd.DataFrame) -> pd.DataFrame:
    """Return a result row for each item; its `status` is blank where it has no policy today.

    A row holds the decisions of continuous or of periodic review, whichever fits what is stated.
    Where it is `partly_stated`, the other decision takes its best value.
    """
    stated = read_columns(items, None, {}, (*TODAY_COLUMNS, "annual_demand"))
    decisions, continuous, periodic = read_today(stated)
    decisions["item"] = stated.text("item")
    parts = []
    for name, chosen in (("continuous", continuous), ("periodic", periodic)):
        if len(rows := np.flatnonzero(chosen & stated.valid)):
            model = MODELS[name]
            policy = decisions[["item", *model.decisions]].take(rows)
            parts.append(model.evaluate(items.take(rows), policy).table.set_axis(rows))
    priced = pd.concat(parts) if parts else pd.DataFrame({"status": [], "note": []}, dtype="str")
    priced = priced.reindex(range(len(items)))
    own = pd.DataFrame(stated.state(np.zeros(len(items), bool)))
    priced["status"] = priced["status"].mask(~stated.valid, "invalid")
    priced["note"] = (own["note"] + " " + priced["note"].fillna("")).str.strip()
    priced["partly_stated"] = np.where(
        periodic,
        decisions[list(MODELS["periodic"].decisions)].isna().any(axis=1),
        decisions[list(MODELS["continuous"].decisions)].isna().any(axis=1),
    )
    return priced


def read_today(stated: Items) -> tuple[pd.DataFrame, Mask, Mask]:
    """Return today's decisions, and which items follow continuous and which periodic review."""
    today = TodaysPolicy.of(stated)
    lot, low = today.order_quantity, today.reorder_point
    days, high = today.review_days, today.order_up_to
    has_lot, has_low, has_days, has_high = (~np.isnan(x) for x in (lot, low, days, high))
    stated.reject(today.contradictory, f"{CONTRADICTION}: change one of them.")
    # A min and max that demand crosses between two reviews orders at every review.
    min_max = (
        has_low & ~has_lot & (high - low > np.fmax(stated["annual_demand"] * days, 0) / YEAR_DAYS)
    )
    by_lot = today.fixed_quantity | min_max
    periodic = ~by_lot & (has_high | (has_days & ~has_lot & ~has_low))
    continuous = ~periodic & (has_lot | has_low)

    stated.comment(min_max, "Its min and max are priced as a reorder point and a fixed order.")
    for name, unused in zip(
        TODAY_COLUMNS,
        (
            periodic & has_lot,
            periodic & has_low,
            continuous & has_days,
            continuous & has_high & ~min_max,
        ),
        strict=True,
    ):
        stated.comment(unused, f"`{name}` is left out of its price.")
    decisions = {
        "order_quantity": np.where(min_max, high - low, lot),
        "reorder_point": low,
        "review_days": days,
        "order_up_to": high,
    }
    return pd.DataFrame(decisions), continuous, periodic
