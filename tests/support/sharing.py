"""Work out a slow answer once for all the tests of a process that ask the same question.

Many tests forecast the same history, or open a page on the same sample. A question is the bytes
of all its arguments, and each test gets its own copy of the answer.
"""

import functools
import hashlib
import pickle
from importlib import import_module

from invmodels.core import clock
from invmodels.forecasting.forecaster import run_forecaster
from invmodels.solvers.model import Model

_MOST_BYTES = 5_000_000  # of an answer that is kept
_answers = {}
_figures = Model.figures


def share_forecasts(monkeypatch):
    for caller in ("forecast", "model_demand", "rolling_forecast"):
        module = import_module(f"invmodels.forecasting.{caller}")
        monkeypatch.setattr(module, "run_forecaster", _forecast)


def share_solves(monkeypatch):
    """For tests of pages. Those of the solvers work out their own."""
    monkeypatch.setattr(Model, "figures", _solve)


def made_once(make):
    """Decorate a slow maker of test data."""

    @functools.wraps(make)
    def copy(*args, **options):
        question = make.__module__, make.__name__, args, options, clock.today()
        return _once(question, lambda: make(*args, **options))

    return copy


def _once(question, compute):
    key = hashlib.sha256(pickle.dumps(question)).digest()
    answer = _answers.get(key) or pickle.dumps(compute())
    if len(answer) <= _MOST_BYTES:
        _answers[key] = answer
    return pickle.loads(answer)


def _forecast(sales, periods, *others, on_the_way=None, **options):
    def compute():
        steps = []
        record = on_the_way and (lambda *step: steps.append(pickle.dumps(step)))
        return run_forecaster(sales, periods, *others, on_the_way=record, **options), steps

    # An index is pickled with what it has worked out about itself.
    dates = periods.asi8, periods.freqstr
    made, steps = _once((sales, dates, others, options, bool(on_the_way)), compute)
    for step in steps:
        on_the_way(*pickle.loads(step))
    return made


def _solve(model, items, given):
    def compute():
        return _figures(model, items, given), vars(items.faults), vars(items.comments), items.notes

    question = model.name, model.method, id(model.solve), items, given
    figures, faults, comments, items.notes[:] = _once(question, compute)
    vars(items.faults).update(faults)
    vars(items.comments).update(comments)
    return figures
