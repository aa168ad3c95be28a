"""A yearly model's report: the item on the page, and then all the items."""

from dataclasses import replace

import pandas as pd

from invmodels.analysis import outcomes
from invmodels.analysis.side_by_side import SideBySide
from invmodels.core.item_keys import labels_of
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.ui.model_frame import backtest_tab, cost_tab, headline, simulation_tab
from invmodels.ui.model_frame.edits import export_notes, trial_warning
from invmodels.ui.model_frame.sentence import policy_details, policy_sentence
from invmodels.ui.model_frame.view import View
from invmodels.ui.model_frame.year_tab import level_period
from invmodels.ui.report.document import TOP_ROWS, Report, Section, inputs_of, written
from invmodels.ui.scenarios.wording import YEARLY, Worded
from invmodels.ui.widgets import text
from invmodels.ui.widgets.caveats import Caveat
from invmodels.ui.widgets.figures import saving
from invmodels.ui.widgets.method_switch import METHOD_NOTES
from invmodels.workspace.edits.scenarios import TODAY

ALL_ITEMS = "All items"
_PROPOSED = "This policy"
_NOT_KNOWN = "The data states no policy of today for this item, so its saving is not known."


def model_report(view: View, figures: headline.Figures, caveats: list[Caveat]) -> Report:
    title, notes = f"{view.model.title}: {view.item}", _notes(view)
    if view.status != "ok":
        why = text.note(view.refusal or view.own["note"])
        return Report(title, f"{text.markdown(view.item)} has no policy", why, assumptions=notes)
    doubts = headline.all_caveats(view, caveats)
    shown = {
        label: text.value_of(name, value, view.labels, short=True)
        for name, label, value in headline.main_figures(view, figures)
    }
    chart, gain = cost_tab.for_report(view)
    sections = [chart, _evidence(view), _all_items(view) if len(view.data.names) > 1 else None]
    return Report(
        title,
        policy_sentence(view),
        f"{level_period(view)} {policy_details(view)}",
        gain or _NOT_KNOWN,
        list(shown.items()),
        [*trial_warning(view), *(doubt.words for doubt in doubts if doubt.warns)],
        [section for section in sections if section],
        inputs_of(view.own_inputs, [*view.model.inputs, *TODAY_COLUMNS], view.labels),
        notes,
    )


def _notes(view: View) -> list[str]:
    own = [view.own["note"]] if view.status == "ok" else []
    if (adopted := view.data.adopted.get(view.item)) and adopted["model"] == view.model.name:
        own.insert(0, "The plan and its purchase orders follow this model for this item.")
    about = export_notes(view, METHOD_NOTES[view.model.method], *own)
    return [*about, *view.source.notes, *view.notes]


def _evidence(view: View) -> Section:
    """Set the item's costs beside today's, and say how the policy did when it was tested."""
    side = _beside_today(view, view.inputs, view.results, only=view.item)
    tests = [simulation_tab.for_report(view), backtest_tab.for_report(view)]
    table = Worded(side, YEARLY, view.labels).table(in_parts=True) if side.counted else None
    return Section("Evidence", " ".join(filter(None, tests)), table=table)


def _all_items(view: View) -> Section:
    results, labels = view.all_results, view.data.labels
    solved = results[results["status"] == "ok"]
    cost = text.markdown(text.money(solved["cost_total"].sum(), labels, short=True))
    words = (
        f"{text.figure(len(solved))} of {text.count_of(len(results), 'item')} "
        f"{'has' if len(solved) == 1 else 'have'} a policy, costing **{cost}** a year in all."
    )
    table = solved[[*view.model.decisions, "fill_rate", "cost_total"]].set_axis(labels_of(solved))
    side, by = _beside_today(view, view.all_inputs, results), "cost_total"
    caption = ""
    if side.first == TODAY and _PROPOSED in side.tables:
        today, new = side.totals["cost"]
        some = "" if side.counted == len(results) else f" for {text.count_of(side.counted, 'item')}"
        words += f" Against today's policy{some}, that {saving(today, new, labels)}."
        gains = side.tables[TODAY]["cost"] - side.tables[_PROPOSED]["cost"]
        table, by = table.join(gains.rename("yearly_saving")), "yearly_saving"
        caption = text.note(" ".join(side.outcomes[TODAY].notes))
    if len(table) > TOP_ROWS:
        ranked = "the largest savings" if by == "yearly_saving" else "the highest costs"
        caption = f"The {TOP_ROWS} items with {ranked}. {caption}"
    top = table.sort_values(by, ascending=False).head(TOP_ROWS).rename_axis("item").reset_index()
    return Section(ALL_ITEMS, words, table=written(top, labels), caption=caption)


def _beside_today(
    view: View, inputs: pd.DataFrame, results: pd.DataFrame, only: str | None = None
) -> SideBySide:
    inputs = inputs.reset_index(drop=True)
    today = outcomes.todays_outcome(view.model, inputs, results)
    found = {TODAY: today} if today else {}
    found[_PROPOSED] = outcomes.best_outcome(view.model, inputs, results)
    if only is not None:
        if view.own_inputs.filter(TODAY_COLUMNS).isna().all():
            found.pop(TODAY, None)
        found = {
            name: replace(one, items=one.items.filter([only], axis=0))
            for name, one in found.items()
        }
        found = {name: one for name, one in found.items() if len(one.items)} or found
    return SideBySide(found, len(inputs))
