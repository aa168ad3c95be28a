"""Demand over review period plus lead time, as it was foreseen at the start of every month.

One pass runs through the history in order, and whatever is learnt (seasons, weights, spreads)
comes from earlier months alone. So the outlook for a month is the same whether or not later
months exist, and every past error is a true out-of-sample error.
"""

from invmodels.planning.outlook.rolling import Outlook, Progress, roll_forward

__all__ = ["Outlook", "Progress", "roll_forward"]
