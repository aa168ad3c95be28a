"""Imports point one way, and only the dashboard knows Streamlit and Plotly."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import invmodels
from invmodels.models import HORIZON_MODELS, MODELS

ROOT = Path(__file__).parent.parent
MODEL_MODULES = {model.module for model in (MODELS | HORIZON_MODELS).values()}
HISTORY = {"core", "demand", "forecasting"}
SOLVING = {"core", "solvers", "models", *MODEL_MODULES}
LIBRARY = HISTORY | SOLVING | {"simulation", "analysis", "planning", "files", "workspace"}
MAY_IMPORT = {
    "core": set(),
    "paths": set(),
    "demand": HISTORY,
    "forecasting": HISTORY,
    "solvers": {"core", "forecasting"},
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
