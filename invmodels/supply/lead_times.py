"""`lead_times`, and the rule for when an item takes what was learnt in place of what is stated."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.errors import count_of, name_some
from invmodels.core.item_codes import match_codes
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.suppliers import supplier_key
from invmodels.core.validation import MOST_LEAD_TIME_VARIATION
from invmodels.supply.estimate import FIGURES, Estimates, estimate
from invmodels.supply.parameters import LEAST_RECEIPTS
from invmodels.supply.receipts import PAIR, Receipts, check_receipts

# The item columns that say what an item learns.
LEARNING_COLUMNS = ("supplier", "source", "keep_lead_time", "own_lead_time_days", *FIGURES)


def lead_times(orders: pd.DataFrame, as_of: date | str | None = None) -> Result:
    """Learn each item's lead time and its spread from past purchase orders.

    The last year's orders count in full, and older ones less. An item with few orders leans on its
    supplier's other items. An open order counts as taking at least as long as it has so far.

    Parameters
    ----------
    orders : DataFrame
        A row for each order line: `item`, `supplier`, `order_date`, and `receipt_date`, which is
        blank if the line is open. `read_receipts` reads it from a file.
    as_of : date or str, optional
        The day up to which open orders have waited. Nothing after it is used. By default it is the
        last date in `orders`.

    Returns
    -------
    Result
        `table` has a row for each `item` and `supplier`: the next order's `lead_time_days` and
        `lead_time_sd_days`, in calendar days, and the counts `orders_received` and `orders_open`.
        A supplier that has delivered nothing yet has no rows.

    Raises
    ------
    InputError
        If a column is missing, or a date is none.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import lead_times
    >>> placed, came = ["2026-03-01", "2026-06-01"], ["2026-03-31", "2026-07-11"]
    >>> orders = pd.DataFrame({"item": "cloth", "order_date": placed, "receipt_date": came})
    >>> lead_times(orders).table["lead_time_days"].round().tolist()
    [35.0]
    """
    learnt = learn(orders, as_of, "orders")
    table = learnt.estimates.items
    return Result(table[[*PAIR, *FIGURES, "orders_received", "orders_open"]], learnt.notes)


@dataclass(frozen=True, eq=False)
class ItemLeadTimes:
    """`rows` has, for each row of an item table:

    `pair`, its row of the estimates or −1; the `FIGURES` learnt for it, with its own part added, or
    NaN; `orders_received`; `stated_lead_time_days`; and whether what was learnt is `used`.
    """

    learnt: "LearntLeadTimes"
    rows: pd.DataFrame
    notes: list[str]


@dataclass(frozen=True, eq=False)
class LearntLeadTimes:
    receipts: Receipts
    estimates: Estimates

    @property
    def notes(self) -> list[str]:
        suppliers = self.receipts.lines["supplier"]
        silent = suppliers[~suppliers.isin(self.estimates.suppliers["supplier"])].unique()
        names = name_some([name or "no name" for name in silent])
        said = [f"No lead time is learnt for a supplier that has delivered nothing: {names}."]
        return self.receipts.notes + said[: len(silent)]

    def for_items(self, items: Items) -> ItemLeadTimes:
        """An item takes its own receipts' figures or, if it states none, its supplier's."""
        pairs, suppliers = self.estimates
        named = supplier_key(items.text("supplier"))
        bought = (items.text("source") == "").to_numpy()
        pair, elsewhere = self._pairs(items.text("item"), named)
        pair = np.where(bought, pair, -1)
        own = pairs.reindex(pair).reset_index(drop=True)
        named = named.mask(pair >= 0, supplier_key(own["supplier"]))
        of_supplier = suppliers.set_axis(supplier_key(suppliers["supplier"])).reindex(named)
        of_supplier = of_supplier.reset_index(drop=True)
        received, stated = own["orders_received"].fillna(0), items["lead_time_days"]
        enough = (of_supplier["orders_received"] >= LEAST_RECEIPTS) & (received > 0)
        is_blank = items.blank("lead_time_days") & bought & ((pair >= 0) | (named != ""))
        rows = own[FIGURES].fillna(of_supplier[FIGURES]).where(enough | is_blank, axis=0)
        mean = rows["lead_time_days"] + np.nan_to_num(items["own_lead_time_days"])
        rows = rows.assign(
            lead_time_days=mean,
            lead_time_sd_days=rows["lead_time_sd_days"].clip(upper=MOST_LEAD_TIME_VARIATION * mean),
            pair=pair,
            orders_received=received,
            stated_lead_time_days=stated,
            used=mean.notna() & (is_blank | (items["keep_lead_time"] != 1)),
        )
        unlisted = pairs["item"][~pairs["item"].isin(pairs["item"].take(self._listed(items)))]
        unused = {
            "Receipts are not used where the item table names another supplier": items.labels()[
                elsewhere & bought
            ],
            "In the receipts but not in the item table": unlisted.unique(),
        }
        notes = [
            f"{what}: {count_of(len(names), 'item')} ({name_some(names)})."
            for what, names in unused.items()
            if len(names)
        ]
        return ItemLeadTimes(self, rows, self.notes + notes)

    def apply(self, items: Items) -> ItemLeadTimes:
        """Put what was learnt into freshly read items, and say on each which lead time it has."""
        found = self.for_items(items)
        rows, used = found.rows, found.rows["used"].to_numpy()
        for name in FIGURES if used.any() else ():
            items.values[name] = np.where(used, rows[name], items[name])
        known = rows["lead_time_days"].notna().to_numpy()
        items.comment(known, [_in_words(**row) for row in rows[known].to_dict("records")])
        items.notes.append(
            f"Lead times are learnt from receipts for {count_of(used.sum(), 'item')}."
        )
        items.notes.extend(found.notes)
        return found

    def _codes(self, codes: pd.Series) -> tuple[pd.Index, np.ndarray]:
        """Return the item table's codes, and the place of each pair's item among them, or −1."""
        known = pd.Index(codes.unique())
        return known, match_codes(self.estimates.items["item"], known)

    def _listed(self, items: Items) -> np.ndarray:
        return np.flatnonzero(self._codes(items.text("item"))[1] >= 0)

    def _pairs(self, codes: pd.Series, named: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's pair, and mark the rows whose receipts are all from other suppliers.

        A row that names no supplier takes the one from which it was last ordered.
        """
        known, code = self._codes(codes)
        pairs = self.estimates.items
        last = self.receipts.lines.groupby(PAIR)["order_date"].max()
        theirs = pd.DataFrame({"code": code, "theirs": supplier_key(pairs["supplier"])})
        theirs = theirs.assign(pair=pairs.index, last=pairs.join(last, on=PAIR)["order_date"])
        ours = pd.DataFrame({"code": known.get_indexer(codes), "ours": named})
        both = ours.reset_index(names="row").merge(theirs, on="code")
        both["same"] = both["ours"] == both["theirs"]
        fits = both[both["same"] | (both["ours"] == "") | (both["theirs"] == "")]
        best = fits.sort_values(["same", "last", "pair"]).groupby("row")["pair"].last()
        pair = best.reindex(ours.index, fill_value=-1).to_numpy()
        return pair, (pair < 0) & ours.index.isin(both["row"])


def learn(
    orders: pd.DataFrame, as_of: date | str | None = None, argument: str = "receipts"
) -> LearntLeadTimes:
    receipts = check_receipts(orders, as_of, argument)
    return LearntLeadTimes(receipts, estimate(receipts))


def _in_words(
    *,
    lead_time_days: float,
    lead_time_sd_days: float,
    orders_received: float,
    stated_lead_time_days: float,
    used: bool,
    **_: object,
) -> str:
    learnt, stated = f"{lead_time_days:.0f} ± {lead_time_sd_days:.0f} days", stated_lead_time_days
    if not used:
        return f"Its lead time is kept at {stated:.0f} days, though its receipts show {learnt}."
    basis = (
        count_of(int(orders_received), "receipt")
        if orders_received
        else "its supplier's other items"
    )
    instead = "" if np.isnan(stated) else f", in place of the {stated:.0f} stated"
    return f"Its lead time of {learnt} is learnt from {basis}{instead}."
