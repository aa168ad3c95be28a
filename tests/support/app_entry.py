import runpy

from invmodels.paths import APP_ROOT

runpy.run_path(str(APP_ROOT / "app.py"))
