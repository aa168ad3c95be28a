"""What can be typed over a plan: the checks that need the plan itself."""

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.item_keys import labels_of
from invmodels.core.order_steps import round_down, round_up
from invmodels.core.purchase_units import purchase_size
from invmodels.planning.inputs.succession import rows_named
from invmodels.planning.report.transfer_list import EXCESS, transfer_queue
from invmodels.planning.stages import Stages
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits.overrides import EXCESS_FROM, ORDER_NOW
from invmodels.workspace.workspace import Override, Value


def check_against_plan(override: Override, stages: Stages) -> None:
    """Raise `InputError` for an override that the plan could not follow."""
    if override.field in (ORDER_NOW, EXCESS_FROM) and override.value:
        _check_quantity(override.item, float(override.value), stages)
    elif override.field.startswith("fixed_") or override.field == "fill_rate_target":
        _check_ungoverned(override.item, stages)
    elif override.field == "replaced_by" and override.value:
        _check_successor(override.item, str(override.value), stages)


def edit_transfer(data: Dataset, stages: Stages, line: pd.Series, quantity: Value) -> None:
    """Keep a quantity for a line of the transfers; None goes back to the plan's."""
    item = labels_of(pd.DataFrame({"item": [line["item"]], "location": line["to_location"]}))[0]
    edits = [Override(item, ORDER_NOW, quantity)]
    if line["transfer_kind"] == EXCESS:
        # The receiver's other lines of excess stay as they are, and take up no slack.
        lines = transfer_queue(stages)
        keys = ["item", "to_location", "transfer_kind"]
        lines = lines[(lines[keys] == line[keys]).all(axis=1)]
        sent = dict(zip(lines["from_location"], lines["quantity"].tolist(), strict=True))
        sent[line["from_location"]] = quantity
        edits = [Override(item, EXCESS_FROM, units, place) for place, units in sent.items()]
    for edit in edits:
        check_against_plan(edit, stages)
    for edit in edits:
        (data.undo_override if quantity is None else data.set_override)(edit)


def edited_transfers(data: Dataset, stages: Stages) -> list[Override]:
    branches = set(stages.items.labels()[stages.catalogue.links.transferred])
    return [
        edit
        for edit in data.overrides()
        if edit.field == EXCESS_FROM or (edit.field == ORDER_NOW and edit.item in branches)
    ]


def _check_quantity(item: str, quantity: float, stages: Stages) -> None:
    own = stages.items.labels() == item
    if not own.any():
        raise InputError("It cannot be planned, so it cannot be ordered: see its note.")
    if stages.catalogue.retired[own].any():
        raise InputError("It is discontinued or replaced: remove that first, to order it.")
    size = purchase_size(stages.items)[own]
    low, high = (rounding(np.array([quantity]), size)[0] for rounding in (round_down, round_up))
    if low < high:
        raise InputError(f"It is bought by the {size[0]:,.12g}: give {low:,.12g} or {high:,.12g}.")
    if quantity % 1 and stages.demand.model.whole[own].any():
        whole = int(quantity)
        raise InputError(f"It is counted in whole units: give {whole} or {whole + 1}.")


def _check_ungoverned(item: str, stages: Stages) -> None:
    if stages.catalogue.governed[stages.items.labels() == item].any():
        raise InputError("A model sets its levels: change them on that page, or stop using it.")


def _check_successor(item: str, name: str, stages: Stages) -> None:
    items, successor = stages.catalogue.all_items, stages.catalogue.succession.successor
    own = items.labels().get_indexer_for([item])[0]
    (row,) = rows_named(pd.Series([name]), items.names().iloc[[own]], items.names(), "replaced_by")
    last, ended = row if successor[row] < 0 else successor[row], items["discontinued"] == 1
    if last == own:
        raise InputError(f"“{name}” is itself replaced by this item: remove that first.")
    if ended[last] and not ended[own]:
        raise InputError(
            f"“{items.labels()[last]}” is discontinued, so neither item would be ordered: name an "
            "item that is still ordered."
        )
