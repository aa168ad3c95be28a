"""Words for the holidays that were found, and for the events that were given."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.errors import count_of, name_some
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.holiday_dates import dates_of
from invmodels.forecasting.holiday_effects import HolidayEffect
from invmodels.forecasting.holiday_search import Window
from invmodels.forecasting.known_factors import Uplift

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


class UpliftNote(NamedTuple):
    code: str
    sentence: str


def holiday_sentence(effect: HolidayEffect, today: int) -> str:
    """Say what the middle item does, as "sells three times as much in the five weeks before …"."""
    factor, holiday = float(np.median(effect.in_window()[effect.follows])), effect.window.holiday
    words = f"sells {times_as_much(factor)} {_when(effect.window)} {holiday.name}"
    dates = dates_of(holiday, np.array([today, today + 366]))
    if not len(coming := dates[dates + max(effect.window.stop, 1) > today]):
        return words
    day = pd.Timestamp(coming[0], unit="D")
    return f"{words}, which in {day.year} is on {day.day} {day:%B}"


def event_sentences(uplift: Uplift) -> list[str]:
    """Say what each coming event of one item does, the nearest first."""
    if uplift.events is None:
        return []
    table, sentences = uplift.events.table, []
    for event in table[table["stop"] > uplift.edges[0]].sort_values("start").itertuples():
        day = pd.Timestamp(event.start, unit="D")
        source = "by your factor" if pd.notna(event.factor) else "going by past events like it"
        effect = f"it should sell {times_as_much(event.expected)}, {source}"
        if pd.isna(event.factor) and pd.isna(event.learnt):
            effect = "nothing is added, as no past event is like it: give it a factor"
        sentences.append(f"In {event.event}, from {day.day} {day:%B %Y}, {effect}.")
    return sentences


def times_as_much(factor: float) -> str:
    if round(factor, 2) == 1:
        return "about as much as usual"
    if factor < 1.95:
        return f"{abs(factor - 1):.0%} {'more' if factor > 1 else 'less'}"
    if abs(factor - round(factor)) > 0.1 and factor < 10:
        return f"{factor:.1f} times as much"
    return "twice as much" if round(factor) == 2 else f"{_number(round(factor))} times as much"


def uplift_findings(uplift: Uplift, items: pd.Index) -> list[UpliftNote]:
    """Say which holidays are used, and which events are not."""
    notes = []
    for effect in uplift.holidays:
        if count := int(effect.follows.sum()):
            names = items[effect.follows]
            who = f"Of {count_of(count, 'item')} ({name_some(names)}), the typical one"
            words = holiday_sentence(effect, uplift.edges[0])
            notes.append(UpliftNote("holiday_found", f"{who if count > 1 else names[0]} {words}."))
    if uplift.events is None:
        return notes
    table = uplift.events.table
    unknown = table["factor"].isna() & table["learnt"].isna() & (table["stop"] > uplift.edges[0])
    if unknown.any():
        sentence = (
            "Events that add nothing to the forecast, because no past event of that name shows "
            f"an uplift: {name_some(table['event'][unknown].unique())}. Give each a `factor`."
        )
        notes.append(UpliftNote("event_without_uplift", sentence))
    if uplift.events.unmatched:
        sentence = (
            "Events not used, because the item is not among those forecast (check its spelling "
            f"and `location`): {name_some(uplift.events.unmatched)}."
        )
        notes.append(UpliftNote("event_unmatched", sentence))
    return notes


def uplift_notes(made: Forecast, items: pd.Index) -> list[str]:
    return [note.sentence for note in uplift_findings(made.uplift, items)]


def _when(window: Window) -> str:
    first, stop = window.first, window.stop
    if stop == 0 or first == 0:
        span = _span(stop - first).removeprefix("one ")
        return f"in the {span} {'before' if first else 'from'}"
    if stop < 0:
        return f"from {_span(-first)} to {_span(-stop)} before"
    return f"from {_span(-first)} before to {_span(stop)} after"


def _span(days: int) -> str:
    count, unit = (days, "day") if days < 14 and days != 7 else (round(days / 7), "week")
    return f"{_number(count)} {unit}{'s' * (count != 1)}"


def _number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)
