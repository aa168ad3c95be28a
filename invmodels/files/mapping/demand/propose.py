"""Give each column of one demand table its role."""

from dataclasses import replace

from invmodels.core.units import header_scale
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.mapping.demand.date_headers import find_periods
from invmodels.files.mapping.demand.figure_doubts import doubt_figures
from invmodels.files.mapping.demand.item_columns import assign_items, assign_location
from invmodels.files.mapping.demand.item_names import rounded_code_notes
from invmodels.files.mapping.demand.movement_columns import with_types
from invmodels.files.mapping.demand.other_columns import (
    assign_events,
    assign_others,
    with_stockouts,
)
from invmodels.files.mapping.demand.quantity_columns import take_given_quantities, with_quantities
from invmodels.files.mapping.demand.repeats import without_repeats
from invmodels.files.mapping.demand.row_labels import label_rows
from invmodels.files.mapping.demand.units import with_units
from invmodels.files.mapping.demand.variants import with_variants
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import WORDS


def propose(draft: Draft, options: Options) -> Rows:
    """Fill the draft, and return the table's rows under the roles that it then has."""
    preset = draft.use_preset(WORDS)
    if options.item_column is not None:
        draft.give_only("item", [draft.table.find(n, "item_column") for n in options.item_column])
    layout = find_periods(draft, options)
    take_given_quantities(draft, layout, options)
    assign_events(draft, layout)
    layout = with_stockouts(draft, layout, options)
    if options.item_column is None:
        assign_items(draft, layout)
    assign_location(draft, layout, options)
    layout = with_quantities(draft, layout, options).with_roles(draft.roles)
    rows = label_rows(draft, layout, options)
    for stage in (with_variants, with_types, with_units, without_repeats):
        rows = stage(draft, rows, options)
    if not options.quantity_column and not preset:
        doubt_figures(draft, rows)
    assign_others(draft, rows, options)
    return replace(rows, layout=layout.with_roles(draft.roles))


def notes_to_check(rows: Rows) -> list[str]:
    table, layout = rows.table, rows.layout
    said = [*table.body.texts.of(table.titles), table.labels[layout.quantities[0]] * layout.is_long]
    return rounded_code_notes(rows.names) + [
        f"Quantities are read as they stand, though the file says “{text[:60]}”: give costs and "
        "stock in the same unit."
        for text in said
        if header_scale(text).multiple != 1
    ]
