"""The columns that worked steps and each model's own analyses return."""

from invmodels.core.columns.column import Column

_STEPS = (
    Column("route", "Route", "", "The method that leads to this policy.", kind="text"),
    Column("cost_gap", "Extra cost", "{currency}", "The yearly cost less the optimum's."),
    Column("cost_gap_share", "Gap", "", "That difference as a share of the optimum.", kind="share"),
    Column("step_number", "Pass", "", "The order in which the steps are worked.", kind="whole"),
    Column("step_outcome", "Outcome", "", "The row at which the method ends.", kind="text"),
    Column(
        "stockout_probability",
        "Stock-out chance",
        "",
        "The chance that demand exceeds the level before a delivery arrives, 1 − Φ(z).",
        kind="share",
    ),
    Column("expected_shortage", "Shortage n", "{unit}", "The expected units short in one cycle."),
    Column(
        "textbook_safety_stock",
        "Textbook safety stock",
        "{unit}",
        "The level less the mean demand; with lost sales, plus the shortage n. The policy's own "
        "safety stock never adds n.",
    ),
    Column(
        "textbook_service",
        "Service 1 − n/DL",
        "",
        "What some textbooks call the service level. It is not the fill rate: it sets one cycle's "
        "shortage against the demand in a lead time, not in a cycle.",
        kind="share",
    ),
    Column("review_months", "Review period", "months", "The time between orders (T), in months."),
    Column("days_between_orders", "Time between orders", "days", "One order over daily demand."),
    Column(
        "cost_if_certain",
        "Yearly cost if demand were certain",
        "{currency}",
        "Ordering and holding, with no safety stock and no shortage.",
    ),
    Column("economic_years", "T₀", "years", "The best interval if demand were certain."),
    Column("term_b", "b", "", "√(T + L)·φ(z), at T₀."),
    Column("term_b_slope", "b′", "", "The first derivative of b in T."),
    Column("term_b_bend", "b″", "", "The second derivative of b in T."),
    Column("term_u", "u", "", "What acts as the cost of one order."),
    Column("term_v", "v", "", "What acts as yearly demand times the holding cost."),
    Column("term_w", "w", "", "The part of the yearly cost that the period does not change."),
    Column("approximate_cost", "The form's own cost", "{currency}/year", "√(2uv) + w."),
    Column("flat_cost_share", "α", "", "w over the form's cost. The higher, the less T matters."),
    Column("period_ratio", "T/T*", "", "The period as a multiple of the form's best one."),
    Column("cost_ratio", "Cost ratio", "", "The form's yearly cost as a multiple of its least."),
    Column("own_interval_days", "Own interval", "days", "The best interval with no joint cost."),
    Column("trial_cycle_days", "Trial cycle T′", "days", "The best cycle for the items so far."),
    Column("interval_ratio", "Interval over T′", "", "The multiple, before it is rounded."),
    Column("starting_cycle_days", "Base cycle before", "days", "Where the round starts."),
    Column("shipments_changed", "Items with a new m", "", "How many change.", kind="whole"),
    Column("term_g", "G", "{currency}", "Both parties' fixed costs, for one shipment."),
    Column("term_h", "H", "{currency}/{unit}/year", "Both parties' holding cost, on half of Q."),
    Column("next_quantity", "Next quantity Q′", "{unit}", "Where the next pass starts."),
)

_BUDGET = (
    Column("items_solved", "Items", "", "How many items have a policy.", kind="whole"),
    Column(
        "budget_binds", "At the limit", "", "Whether more budget would lower the cost.", kind="text"
    ),
    Column("budget_used", "In orders", "{currency}", "The value of one order of every item."),
    Column(
        "budget_wanted",
        "Wanted",
        "{currency}",
        "The value of one order of every item, if nothing limited it.",
    ),
    Column(
        "cost_of_limit",
        "Cost of the limit",
        "{currency}",
        "The yearly cost within the budget, less that with no budget.",
    ),
    Column(
        "pooled_budget_used",
        "In orders if pooled",
        "{currency}",
        "The group's share of one budget for all groups.",
    ),
    Column(
        "cost_pooled", "Yearly cost if pooled", "{currency}", "Under one budget for all groups."
    ),
    Column(
        "unconstrained_quantity",
        "Order with no budget",
        "{unit}",
        "The best order quantity with no limit.",
    ),
    Column(
        "budgeted_quantity",
        "Order within the budget",
        "{unit}",
        "The best order quantity that fits.",
    ),
    Column("cost_unconstrained", "Cost, no budget", "{currency}/year", "Of the best order."),
    Column("cost_budgeted", "Cost, in budget", "{currency}/year", "Of the order that fits."),
    Column("budget_used_today", "In orders today", "{currency}", "The value of one order today."),
    Column("spend_class", "ABC class", "", "A holds the largest yearly purchases.", kind="text"),
    Column("class_items", "Items", "", "How many items the class holds.", kind="whole"),
    Column("class_spend_share", "Share of spend", "", "Of all yearly purchases.", kind="share"),
    Column("class_members", "Largest items", "", "By yearly purchases.", kind="text"),
    Column(
        "spend_reached",
        "Cumulative share of spend",
        "",
        "The share of yearly purchases that goes to this item and all larger ones.",
        kind="share",
    ),
)

_JOINT = (
    Column("days_alone", "Interval alone", "days", "The best interval if ordered by itself."),
    Column("days_together", "Interval together", "days", "Base cycle times multiple."),
    Column(
        "cost_alone",
        "Yearly cost alone",
        "{currency}",
        "Ordered by itself, the item bears the whole joint order cost each time.",
    ),
    Column(
        "cost_together",
        "Yearly cost together",
        "{currency}",
        "With an equal share of the joint order cost.",
    ),
    Column("order_number", "Order", "", "Which order to the supplier this is.", kind="whole"),
    Column("order_day", "Order date", "", "The day on which to place the order.", kind="text"),
    Column(
        "mean_order_quantity",
        "Typical quantity",
        "{unit}",
        "The mean order. The actual one is whatever brings stock up to the order-up-to level.",
    ),
)

_VENDOR = (
    Column("scenario", "Scenario", "", "Who decides what.", kind="text"),
    Column("batch_quantity", "Batch", "{unit}", "Shipment size times shipments per batch."),
    Column(
        "buyer_gain",
        "Buyer gains",
        "{currency}/year",
        "What the buyer saves by moving to the integrated policy. A loss is negative.",
    ),
    Column(
        "vendor_gain",
        "Vendor gains",
        "{currency}/year",
        "What the vendor saves by moving to the integrated policy. A loss is negative.",
    ),
    Column("payer", "Who pays", "", "The party that must share its gain, if any.", kind="text"),
    Column("least_payment", "At least", "{currency}/year", "What makes up the other's loss."),
    Column("most_payment", "At most", "{currency}/year", "The whole of the payer's gain."),
)

COLUMNS = (*_STEPS, *_BUDGET, *_JOINT, *_VENDOR)
