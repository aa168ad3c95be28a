"""Imports point one way, and only the dashboard knows Streamlit and Plotly."""

import ast
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

import invmodels
from invmodels.models import HORIZON_MODELS, MODELS
from invmodels.planning.report import sentences
from invmodels.ui.page import MENU

ROOT = Path(__file__).parent.parent
MODEL_MODULES = {model.module for model in (MODELS | HORIZON_MODELS).values()}
HISTORY = {"core", "demand", "forecasting"}
SOLVING = {"core", "supply", "solvers", "models", *MODEL_MODULES}
LIBRARY = HISTORY | SOLVING | {"simulation", "analysis", "planning", "files", "workspace"}
MAY_IMPORT = {
    "core": set(),
    "paths": set(),
    "demand": HISTORY,
    "forecasting": HISTORY,
    "supply": {"core"},
    "solvers": {"core", "forecasting", "supply"},
    **dict.fromkeys(MODEL_MODULES, HISTORY | SOLVING - {"models"}),
    "models": SOLVING,
    "simulation": SOLVING,
    "analysis": HISTORY | SOLVING | {"simulation"},
    "planning": HISTORY | SOLVING | {"simulation", "analysis"},
    "files": HISTORY,
    "samples": {"core", "files", "paths"},
    "workspace": LIBRARY | {"samples"},
    "launch": {"core", "paths", "workspace", "streamlit"},
    "cli": LIBRARY | {"launch"},
    "ui": LIBRARY | {"paths", "samples", "launch", "streamlit", "plotly"},
    "__init__": LIBRARY,
    "__main__": {"cli"},
}


def layers_imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: a relative import hides its direction"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for top, *rest in (name.split(".") for name in names):
            if top in ("streamlit", "plotly"):
                yield top
            elif top == "invmodels" and rest:
                yield rest[0]


def test_imports_point_one_way():
    wrong = []
    for path in (ROOT / "invmodels").rglob("*.py"):
        layer = path.relative_to(ROOT / "invmodels").parts[0].removesuffix(".py")
        if against := set(layers_imported(path)) - MAY_IMPORT[layer] - {layer}:
            wrong.append((str(path.relative_to(ROOT)), against))
    assert wrong == []


def test_a_mapping_is_applied_without_a_vocabulary_or_a_guess():
    """Both live in `files.mapping`. Only the readers themselves join it to the rest."""
    files = ROOT / "invmodels" / "files"
    folders = ("formats", "values", "tables", "demand", "items")
    applying = [path for name in folders for path in (files / name).glob("*.py")]
    importing = [
        path.relative_to(files).as_posix()
        for path in [*applying, files / "reading.py"]
        if "invmodels.files.mapping" in path.read_text(encoding="utf-8")
    ]
    assert sorted(importing) == ["demand/read.py", "items/read.py"]


def test_importing_the_package_loads_no_dashboard():
    script = "import sys, invmodels.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "invmodels.models" in loaded
    assert not {"streamlit", "plotly", "scipy.stats"} & set(loaded)


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_each_model_is_public_and_has_a_page(model):
    assert model.module in invmodels.__all__
    assert importlib.import_module(f"invmodels.{model.module}").MODEL is model
    assert (ROOT / "pages" / f"{model.module}.py").exists()


def dashboard_nodes(*but):
    for path in [*(ROOT / "invmodels" / "ui").rglob("*.py"), *(ROOT / "pages").glob("*.py")]:
        if path.name not in but:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                yield path.name, node


def test_the_menu_has_every_page_once():
    listed = [name for names in MENU.values() for name in names]
    assert sorted(listed) == sorted(path.stem for path in (ROOT / "pages").glob("*.py"))


def test_only_one_module_draws_tabs():
    calls = [(name, node) for name, node in dashboard_nodes() if isinstance(node, ast.Call)]
    assert [name for name, call in calls if getattr(call.func, "attr", "") == "tabs"] == ["tabs.py"]


def test_only_one_module_resets_widgets():
    """No page makes a new key from a counter or a digest, or writes a blank into a widget."""
    renewing = re.compile(r"serial|version|generation|digest|token|\bid\(")
    wrong = []
    for name, node in dashboard_nodes("resets.py"):
        code = ast.unparse(node) if isinstance(node, ast.keyword | ast.Assign) else ""
        if re.match(r"key ?= ?f['\"]", code) and renewing.search(" ".join(code.split("{")[1:])):
            wrong.append((name, code))
        if re.match(r"(st\.session_state|session)\[.*\] = (''|False)$", code):
            wrong.append((name, code))
    assert wrong == []


# The plan's parts, in the order in which they run. Each may import only those before it.
PLAN_ORDER = [
    *("parameters", "findings", "goal"),
    *("inputs", "levels", "policy", "orders"),
    *("stages", "pipeline", "report", "plan", "tables", "evaluation"),
]


def plan_files():
    folder = ROOT / "invmodels" / "planning"
    for path in sorted(folder.rglob("*.py")):
        if path.name != "__init__.py":
            part = path.relative_to(folder).parts[0].removesuffix(".py")
            yield path.name, part, list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def test_a_stage_of_the_plan_reads_only_those_before_it():
    wrong = []
    for name, part, nodes in plan_files():
        modules = [
            f"{n.module}.{a.name}" for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names
        ]
        used = {
            module.split(".")[2] for module in modules if module.startswith("invmodels.planning.")
        }
        wrong += [
            (name, other) for other in used if PLAN_ORDER.index(other) > PLAN_ORDER.index(part)
        ]
    assert wrong == []


def test_the_stages_hold_frozen_values_and_write_no_sentences():
    for name, part, nodes in plan_files():
        if part not in ("levels", "policy", "orders", "stages"):
            continue
        for node in nodes:
            if isinstance(node, ast.ClassDef):
                declared = " ".join(map(ast.unparse, [*node.decorator_list, *node.bases]))
                assert "frozen=True" in declared or "NamedTuple" in declared, (name, node.name)
            assert getattr(node, "attr", "") not in ("comment", "notes"), name


def test_every_finding_has_words():
    codes = {
        node.args[1].value
        for _, _, nodes in plan_files()
        for node in nodes
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("about", "when", "passed_on")
        if isinstance(node.args[1], ast.Constant)
    }
    assert len(codes) > 30
    assert codes - {*sentences.REMARKS, *sentences.NOTES} == {"forecast_flag"}  # it brings its own


def test_the_architecture_page_shows_the_stages_in_order():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    shown = re.findall(r"^\| \d\. `(\w+)/`", page, re.MULTILINE)
    assert shown == ["inputs", "levels", "policy", "orders", "report"]
