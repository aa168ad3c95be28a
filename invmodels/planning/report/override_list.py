"""Each override in words, with what it adds to the item's stock and fill rate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from invmodels.core.errors import name_some
from invmodels.core.periods import period_kind
from invmodels.core.wording import rounded
from invmodels.planning.inputs.catalogue import SUCCESSION_COLUMNS
from invmodels.planning.policy.overrides import AppliedOverride
from invmodels.planning.stages import Stages

EFFECTS = ["override_stock", "override_stock_value", "override_fill_rate"]


def override_table(stages: Stages) -> pd.DataFrame:
    """Return each override with its effect, indexed by the item's row among those planned.

    A change to an item's history is part of its forecast, and so has no effect of its own.
    """
    records = [(row, words, np.nan, np.nan) for row, words in _history_edits(stages)]
    for step in stages.settled.policy.overrides:
        records += [
            (row, words, step.stock[row], step.fill[row]) for row, words in _words(step, stages)
        ]
    types = {
        "row": np.intp,
        "overrides": "str",
        "override_stock": float,
        "override_fill_rate": float,
    }
    table, items = pd.DataFrame(records, columns=list(types)).astype(types), stages.items
    rows = table["row"].to_numpy()
    table["override_stock_value"] = table["override_stock"] * items["unit_cost"][rows]
    table["override_comment"] = items.text("override_comment").array.take(rows)
    table = table.join(items.names(), on="row").set_index("row").sort_index(kind="stable")
    return table.filter(["item", "location", "overrides", *EFFECTS, "override_comment"])


def _history_edits(stages: Stages) -> Iterator[tuple[int, str]]:
    catalogue, items = stages.catalogue, stages.items
    everyone = pd.Series(catalogue.all_items.labels())
    replaced = catalogue.succession.successor >= 0
    taken_over = everyone[replaced].groupby(catalogue.holder[replaced]).agg(sorted).to_dict()
    columns = (items.text(name).to_list() for name in SUCCESSION_COLUMNS)
    for row, (name, successor, model) in enumerate(zip(items.labels(), *columns, strict=True)):
        parts = (
            stages.given.corrections.get(name),
            row in taken_over
            and f"Takes over the history and stock of {name_some(taken_over[row])}",
            successor and f"Replaced by {successor}",
            model and f"Sells like {model}",
        )
        if any(parts):
            yield row, "; ".join(str(part) for part in parts if part)


def _words(step: AppliedOverride, stages: Stages) -> list[tuple[int, str]]:
    items, rows = stages.items, np.flatnonzero(step.which).tolist()
    match step.code:
        case "adjustment":
            assert stages.adjusted.applied is not None
            own: dict[int, list[str]] = {}
            for row, *adjustment in stages.adjusted.applied.to_numpy():
                own.setdefault(row, []).append(_adjustment(*adjustment))
            idle = ", which does not change the demand that today's levels cover"
            words = [
                ", ".join(own.get(row, ["Follows the adjustments of what it supplies"]))
                + ("" if step.figures["moved"][row] else idle)
                for row in rows
            ]
        case "own_target":
            words = [
                f"Its own target of {target:.1%}" for target in items["fill_rate_target"][rows]
            ]
        case "cap_on_cover":
            caps = items["shelf_life_days"], items["max_days_of_cover"], step.figures["binding"]
            words = [_cap(*figures) for figures in zip(*(part[rows] for part in caps), strict=True)]
        case "fixed_levels":
            blank = [
                np.isnan(items[name][rows]) for name in ("fixed_reorder_point", "fixed_order_up_to")
            ]
            words = [
                f"Fixed {name}"
                for name in np.select(blank, ["order-up-to level", "reorder point"], "levels")
            ]
            models, lots = items.text("policy_model").to_numpy()[rows], stages.catalogue.lot[rows]
            words = [
                (f"Governed by {model}" if model else said)
                + (f", in lots of {rounded(lot)}" if lot else "")
                for said, model, lot in zip(words, models, lots, strict=True)
            ]
        case _:
            words = ["Discontinued"] * len(rows)
    return list(zip(rows, words, strict=True))


def _cap(shelf: float, cover: float, binding: bool) -> str:
    idle = "" if binding else ", which its levels already meet"
    if cover < shelf or np.isnan(shelf):
        return f"At most {rounded(cover)} days of cover{idle}"
    return f"A shelf life of {rounded(shelf)} days{idle}"


def _adjustment(month: pd.Period | None, forecast: float, factor: float, comment: str) -> str:
    when = "all periods" if month is None else period_kind(pd.PeriodIndex([month])).label(month)
    what = f"Forecast set to {rounded(forecast)}" if np.isnan(factor) else f"Forecast × {factor:g}"
    return f"{what} for {when}" + (f" ({comment})" if comment else "")
