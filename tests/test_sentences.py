"""Other tests know a finding by its code. Here each code is matched with its words."""

import ast
from string import Formatter

import pytest

from invmodels import plan
from invmodels.paths import APP_ROOT
from invmodels.planning.report.sentences import NOTES, REMARKS
from tests.support.catalogues import items_of, steady
from tests.support.findings import CAVEATS

CODE_AT = {"about": 1, "when": 1, "passed_on": 1, "warning_of": 1, "_warning": 2, "Finding": 0}
GIVEN = {"period", "items", "count"}  # to every sentence
OWN_WORDS = {"forecast_flag"}


@pytest.fixture(scope="module")
def source():
    """Every call and constant of the package, but for the plan's sentences."""
    files = [file for file in (APP_ROOT / "invmodels").rglob("*.py") if file.stem != "sentences"]
    trees = (ast.parse(file.read_text(encoding="utf-8")) for file in files)
    return [n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Call | ast.Constant)]


@pytest.fixture(scope="module")
def strings(source):
    return {n.value for n in source if isinstance(n, ast.Constant) and isinstance(n.value, str)}


def findings_made(source):
    """Yield the code and the call, wherever a finding is made with its code spelled out."""
    for call in (node for node in source if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        code = call.args[CODE_AT[name] :][:1] if name in CODE_AT else []
        if code and isinstance(code[0], ast.Constant):
            yield code[0].value, name, call


def test_each_finding_has_words_for_its_severity_and_the_figures_that_they_name(source):
    made = [found for found in findings_made(source) if found[0] not in OWN_WORDS]
    assert len(made) > 40
    for code, name, call in made:
        remark = name == "about" and (len(call.args) < 3 or "REMARK" in ast.unparse(call.args[2]))
        assert code in (REMARKS if remark else NOTES), code
        given = {keyword.arg for keyword in call.keywords}
        if name in ("about", "when", "warning_of") and None not in given:
            words = REMARKS.get(code, "") + ("" if remark else NOTES[code])
            named = {field for _, field, _, _ in Formatter().parse(words) if field}
            assert named <= given | GIVEN, code


def test_no_words_are_kept_for_a_code_that_is_gone(strings):
    assert {*REMARKS, *NOTES} - strings == set()


def test_each_caveat_of_a_model_has_its_words(strings):
    said = "\n".join(strings)
    assert [code for code, words in CAVEATS.items() if words not in said] == []


def test_words_take_the_findings_items_and_figures():
    history = steady("near", "far", "late")
    items = items_of(history, fixed_order_up_to=[380, 200, 200], price_breaks="400: 0.9")
    items = items.assign(on_hand=0, on_order=[0, 0, 1200], due_date=["", "", "2028-06-01"])
    made = plan(history, items, as_of="2027-03-01")
    near, far, late = made.table["note"]
    assert "400 would cost 360.00, against 380.00 for 380" in near
    assert "400 would cost" not in far
    assert "1,200 on order" in late
    assert NOTES["order_too_late"].format(items="late") in made.warnings
    assert any("2027-03-01, 90 days after" in warning for warning in made.warnings)
    assert set(made.warnings) < set(made.notes)
