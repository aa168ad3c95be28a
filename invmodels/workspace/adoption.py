"""Adopting a model's policy: which model governs an item, and its policy on today's data.

The workspace keeps the choice, with the figures of that day for comparison. The policy itself is
solved again whenever the data changes, from the edits that were kept and never from a trial. Only
the days of a periodic or joint policy stay, since a supplier has been told of them.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.memo import Memo, no_memo
from invmodels.core.side_tables import dates_in
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.core.wording import decimals_for, rounded
from invmodels.models import MODELS, Model
from invmodels.solvers.line.products import setup_days_on_lines
from invmodels.solvers.line.schedule import STOCK, dated_runs, first_turns
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits.precedence import with_edits
from invmodels.workspace.method import BASIS_SETTING, basis_of
from invmodels.workspace.model_inputs import model_inputs
from invmodels.workspace.plan_day import plan_day
from invmodels.workspace.stock_age import history_end
from invmodels.workspace.ungovernable import linked_rows, refusals
from invmodels.workspace.workspace import Adoption

Settings = Mapping[str, Any]

# A policy's figures, and the item columns in which the plan takes them.
FIGURES = {
    "order_quantity": "fixed_order_quantity",
    "reorder_point": "fixed_reorder_point",
    "order_up_to": "fixed_order_up_to",
    "review_days": "review_days",
}
_WORDS = {
    "order_quantity": "order quantity",
    "reorder_point": "reorder point",
    "order_up_to": "order-up-to level",
    "review_days": "review period in days",
}
_RECORDED = "adopted {}"  # in the record of an accepted plan
CALENDAR_START = "calendar_start"  # the setting in which a joint page keeps its first order's day


@dataclass(frozen=True, eq=False)
class AdoptedPolicies:
    """`table` has a row for each governed item, by its label.

    Its columns are `policy_model`, the `FIGURES` and their `previous_` values, the day `since`
    which they have changed, and for the plan `next_order_date`, `made_in_house`, `lead_time_days`,
    and the `making_days` within it. `extra_runs` are today's runs of a line that are out of turn.
    """

    table: pd.DataFrame
    warnings: list[str]
    extra_runs: Mapping[str, float] = field(default_factory=dict)

    def applied_to(self, items: pd.DataFrame) -> pd.DataFrame:
        """Return an item table that has the plan carry these policies out."""
        if self.table.empty:
            return items
        labels = labels_of(items)
        own = self.table.reindex(labels).set_axis(items.index)
        governed = labels.isin(self.table.index)
        cells = {column: own[name] for name, column in FIGURES.items()}
        # A periodic policy orders at every review, however little is missing.
        cells["fixed_reorder_point"] = own["reorder_point"].fillna(own["order_up_to"])
        cells |= {name: own[name] for name in ("policy_model", "next_order_date")}
        cells["fill_rate_target"] = own["review_days"] * np.nan  # the model has met it
        items = _with_cells(items, cells, governed)
        items = _with_cells(items, {"made_in_house": "yes"}, own["made_in_house"].eq(True))
        lead = {"lead_time_days": own["lead_time_days"], "keep_lead_time": "yes"}
        return _with_cells(items, lead, own["making_days"] > 0)

    def listed(self, planned: pd.DataFrame) -> pd.DataFrame:
        """Return the governed rows of a plan's table, each figure after its previous value."""
        rows = planned[labels_of(planned).isin(self.table.index)]
        own = self.table.reindex(labels_of(rows)).set_axis(rows.index)
        used = [name for name in FIGURES if own[name].notna().any()]
        figures = own[[column for name in used for column in (f"previous_{name}", name)]]
        outcome = rows.filter(["fill_rate", "order_now", "later_order_date"])
        return pd.concat([rows.filter(KEY), own["policy_model"], figures, outcome], axis=1)

    def changes(self, only: str | None = None) -> dict[str, str]:
        """Say how each policy that has moved differs from the last one."""
        words, table = {}, self.table if only is None else self.table.loc[[only]]
        for item, row in table.to_dict("index").items():
            if moves := [
                f"{name} {rounded(old)} → {rounded(row[figure])}"
                for figure, name in _WORDS.items()
                if abs((old := row[f"previous_{figure}"]) - row[figure]) > 1e-9
            ]:
                words[item] = f"Solved again since {row['since']}: {', '.join(moves)}"
        return words

    def record(self, items: pd.DataFrame) -> pd.DataFrame:
        """Return the columns to keep with an accepted plan, whose rows are `items`."""
        own = self.table.reindex(labels_of(items)).set_axis(items.index)
        return own[[] if self.table.empty else list(FIGURES)].rename(columns=_RECORDED.format)


def policy_terms(model: Model, inputs: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """Return a model's `results` as the plan can carry them out, row for row.

    Figures are rounded as a page shows them. The plan looks at stock once a day at most.
    """
    given = inputs.reindex(columns=["check_days", "pack_size", "lead_time_days"])
    given = given.apply(pd.to_numeric, errors="coerce").set_axis(results.index)
    decided = [name for name in FIGURES if name in model.decisions]
    terms = results[decided].reindex(columns=list(FIGURES)).clip(lower=0).map(_as_shown)
    if "order_quantity" in decided:
        in_packs = given["pack_size"] > 0
        terms["order_quantity"] = terms["order_quantity"].mask(in_packs, results["order_quantity"])
    wait = results["review_days"] if model.periodic else given["check_days"]
    making = np.zeros(len(results))
    if "order_quantity" in decided and "shipments_per_batch" in model.decisions:
        # A shipment must be made before it can leave.
        rate = pd.to_numeric(inputs["annual_production_rate"], errors="coerce").to_numpy()
        making = YEAR_DAYS * terms["order_quantity"] / rate
    if "start_day" in results:
        # An item on a shared line is made up to its level at each turn. The plan takes a run
        # as arriving whole, which is nearest to the truth at the run's middle.
        turns = results["start_day"].notna()
        level = results[["order_up_to"]].reindex(columns=terms.columns).map(_as_shown)
        terms, wait = terms.mask(turns, level, axis=0), results["review_days"].where(turns, wait)
        making = setup_days_on_lines(read_columns(inputs, None, {}, model.inputs))
        making += results["run_days"].where(turns, 0.0).to_numpy() / 2
    lead = given["lead_time_days"] + making
    return terms.assign(review_days=np.fmax(wait, 1.0), lead_time_days=lead, making_days=making)


def adopt(
    data: Dataset, settings: Settings, model: Model, items: Iterable[str], remember: Memo = no_memo
) -> list[str]:
    """Have the plan follow a model for these items. Returns those that it has a policy for."""
    data, basis = data.without_trials, basis_of(settings, model.method)
    wanted = list(items)
    inputs = _inputs(data, settings, model, basis, wanted, None, remember)
    results = model.optimize(inputs).table
    terms = policy_terms(model, inputs, results)[list(FIGURES)].join(
        results.filter(["base_cycle_days", "multiple"])
    )
    usable = (results["status"] == "ok").to_numpy() & labels_of(inputs).isin(wanted)
    usable &= (refusals(linked_rows(data), inputs, results) == "").to_numpy()
    day, end = plan_day(data), history_end(data.history)
    starts = (
        _first_days(data, settings, model, inputs, day) if model.periodic else [""] * len(inputs)
    )
    adopted: dict[str, Adoption] = {
        item: {
            "model": model.name,
            "method": model.method,
            "basis": basis,
            "day": day.isoformat(),
            "history_end": end,
            "first_order": start,
            "figures": {name: value for name, value in row.items() if not math.isnan(value)},
        }
        for item, start, row, ok in zip(
            labels_of(inputs), starts, terms.to_dict("records"), usable, strict=True
        )
        if ok
    }
    data.set_adopted(adopted)
    return list(adopted)


def adopted_policies(
    data: Dataset, settings: Settings, day: date | None = None, remember: Memo = no_memo
) -> AdoptedPolicies:
    """Solve each adopted policy for the plan's `day`. The plan takes any item with no answer."""
    if not data.adopted:
        return AdoptedPolicies(pd.DataFrame(), [])
    parts, warnings, linked = [], [], linked_rows(data)
    today, extra_runs = pd.Timestamp(day or plan_day(data)), dict[str, float]()
    for model, basis, adopted in _by_model(data):
        inputs = _inputs(data, settings, model, basis, list(adopted), day, remember)
        labels = labels_of(inputs)
        try:
            results = _solved(model, inputs, adopted)
        except InputError as error:
            warnings.append(_unsolved(model, list(adopted), str(error)))
            continue
        own, status = labels.isin(list(adopted)), results["status"]
        why = results["note"].where(status == "invalid", refusals(linked, inputs, results))
        failed = own & (why != "").to_numpy()
        for reason, names in list(labels[failed].groupby(why[failed].to_numpy()).items())[:5]:
            warnings.append(_unsolved(model, names, reason))
        terms = policy_terms(model, inputs, results).set_axis(labels)
        stated = inputs.get("next_order_date", pd.Series(np.nan, inputs.index)).set_axis(labels)
        first = pd.Series({item: one["first_order"] or None for item, one in adopted.items()})
        terms["next_order_date"] = stated.astype("str").fillna(first.astype("str"))
        if "start_day" in results:
            items = read_columns(inputs, None, {}, (*model.inputs, *STOCK))
            runs = dated_runs(items, results, today).table
            turns = first_turns(runs).reindex(labels).astype("str")
            terms["next_order_date"] = turns.fillna(terms["next_order_date"])
            extra = runs[runs["extra_run"] & labels_of(runs).isin(labels[own])]
            now = extra["release_date"] <= today
            extra_runs |= dict(zip(labels_of(extra[now]), extra["run_quantity"][now], strict=True))
            warnings += [_extra_runs(extra)] if len(extra) else []
        terms = terms.assign(policy_model=model.title, made_in_house=model.makes)
        parts.append(terms[own & ~failed & (status == "ok").to_numpy()])
    if not parts:
        return AdoptedPolicies(pd.DataFrame(), warnings)
    table = pd.concat(parts)
    table = table[~table.index.duplicated()]
    if fixed := _has_fixed_levels(data, table.index):
        warnings.append(
            f"Fixed levels have no effect, because a model governs the item: {name_some(fixed)}."
        )
    return AdoptedPolicies(table.join(_previous(data, table.index)), warnings, extra_runs)


def tried_inputs(data: Dataset, model: Model, items: list[str] | None = None) -> list[str]:
    """List the model's inputs in which a trial reaches these items, or any item."""
    tried = [name for name in data.entries.trials if name in model.inputs]
    if items is None or not tried:
        return tried
    base = data.base_rows(items)

    def cells(edits: Mapping[str, Any], name: str) -> pd.DataFrame:
        return with_edits(base, {name: edits[name]} if name in edits else {}).filter([name])

    kept = data.without_trials.edits
    return [
        name for name in tried if not cells(data.entries.trials, name).equals(cells(kept, name))
    ]


def keep_tried(data: Dataset, model: Model, items: list[str] | None) -> None:
    """Keep just the trials on which these items' policies rest; with None, any item's."""
    if items is None:
        data.keep_trials(tried_inputs(data, model))
        return
    for name in tried_inputs(data, model, items):
        data.keep_own_trial(name, items)
    for name in tried_inputs(data, model, items):
        data.keep_shared_trial(name)


def _with_cells(items: pd.DataFrame, cells: Mapping[str, Any], rows: Mask) -> pd.DataFrame:
    if not rows.any():
        return items
    old = items.reindex(columns=list(cells)).astype(object)
    return items.assign(
        **{name: old[name].mask(rows, cells[name]).infer_objects() for name in cells}
    )


def _as_shown(value: float) -> float:
    """A figure with few digits may be a price break or a minimum, and stays as it is."""
    return value if round(value, 2) == value else round(value, decimals_for(value))


def _by_model(data: Dataset) -> Iterator[tuple[Model, str, dict[str, Adoption]]]:
    groups: dict[tuple[str, str, str], dict[str, Adoption]] = {}
    for item, one in data.adopted.items():
        groups.setdefault((one["model"], one["method"], one["basis"]), {})[item] = one
    for (name, method, basis), adopted in groups.items():
        yield MODELS[name].using(method), basis, adopted


def _inputs(
    data: Dataset,
    settings: Settings,
    model: Model,
    basis: str,
    items: list[str],
    day: date | None,
    remember: Memo,
) -> pd.DataFrame:
    """Return the items' rows, or every row where an item's answer depends on its group."""
    source = model_inputs(data, {**settings, BASIS_SETTING: basis}, model.method, remember, day)
    alone = model.rows_apart or not (model.group_column or model.shared_column)
    return source.rows(data, items if alone else None).reset_index(drop=True)


def _solved(model: Model, inputs: pd.DataFrame, adopted: Mapping[str, Adoption]) -> pd.DataFrame:
    """A periodic policy keeps its interval, unless the item table now states one."""
    if not model.periodic:
        return model.optimize(inputs).table
    kept = pd.DataFrame([one["figures"] for one in adopted.values()], list(adopted))
    kept = kept.reindex(labels_of(inputs)).set_axis(inputs.index)
    stated = pd.to_numeric(inputs.reindex(columns=["review_days"])["review_days"], errors="coerce")
    if "multiple" not in model.decisions:
        policy = kept[[]].assign(review_days=stated.fillna(kept["review_days"]))
    else:
        base = stated.groupby(_groups(model, inputs)).transform("min")
        policy = kept[["multiple"]].assign(base_cycle_days=base.fillna(kept["base_cycle_days"]))
    return model.evaluate(inputs, inputs.filter(KEY).join(policy)).table


def _groups(model: Model, inputs: pd.DataFrame) -> pd.Series:
    if model.group_column is None:
        return inputs.index.to_series()
    return inputs.reindex(columns=[model.group_column]).iloc[:, 0].astype("str").fillna("")


def _first_days(
    data: Dataset, settings: Settings, model: Model, inputs: pd.DataFrame, day: date
) -> list[str]:
    """Return the day of each row's first order, which is the same for all of a group.

    It is a day that the planner has given, or else the next day of an earlier schedule, or `day`.
    """
    stated = dates_in(inputs.reindex(columns=["next_order_date"]).iloc[:, 0])
    chosen = pd.to_datetime(settings.get(CALENDAR_START), errors="coerce")
    if model.group_column and pd.notna(chosen) and chosen.date() >= day:
        stated = stated.fillna(chosen)
    earlier = [next_order_day(data.adopted.get(item), day) for item in labels_of(inputs)]
    groups = _groups(model, inputs)
    stated, kept = (
        days.groupby(groups).transform("min")
        for days in (stated, pd.to_datetime(pd.Series(earlier)))
    )
    return stated.fillna(kept).fillna(pd.Timestamp(day)).dt.strftime("%Y-%m-%d").to_list()


def next_order_day(adoption: Adoption | None, day: date) -> date | None:
    """Return the first day of an adopted schedule, from `day` on."""
    if not (adoption and adoption["first_order"]):
        return None
    first, cycle = date.fromisoformat(adoption["first_order"]), adoption["figures"]["review_days"]
    count = max(math.ceil(((day - first).days - 0.5) / cycle), 0)
    return first + timedelta(days=round(count * cycle))


def _unsolved(model: Model, items: Iterable[str], why: str) -> str:
    return (
        f"The plan cannot follow {model.title} now, and sets its own levels for "
        f"{name_some(list(items))}. {why}"
    )


def _extra_runs(runs: pd.DataFrame) -> str:
    listed = zip(labels_of(runs), runs["run_quantity"], runs["release_date"], strict=True)
    each = [f"{item} ({rounded(units)} on {day:%Y-%m-%d})" for item, units, day in listed]
    return f"Order an extra run of what would not last until its turn: {name_some(each)}."


def _has_fixed_levels(data: Dataset, items: pd.Index) -> list[str]:
    rows = data.rows(items).filter(like="fixed_")
    return data.names[rows.index[rows.notna().any(axis=1)]].to_list()


def _previous(data: Dataset, items: pd.Index) -> pd.DataFrame:
    """Return the figures of the last accepted plan or, if they are later, those first adopted."""
    adopted = [data.adopted[item] for item in items]
    then = pd.DataFrame([one["figures"] for one in adopted], items, list(FIGURES), float)
    since = pd.Series([one["day"] for one in adopted], items, dtype="str")
    last = data.previous_plan
    if last and _RECORDED.format("review_days") in last.table:
        record = last.table.set_axis(labels_of(last.table))
        record = record[~record.index.duplicated()].reindex(items)
        figures = record[[_RECORDED.format(name) for name in FIGURES]].set_axis(
            then.columns, axis=1
        )
        earlier = np.array([one["history_end"] <= last.history_end for one in adopted], bool)
        use = earlier & (figures.notna() == then.notna()).all(axis=1)
        then, since = then.mask(use, figures, axis=0), since.mask(use, record["as_of"])
    return then.add_prefix("previous_").assign(since=since)
