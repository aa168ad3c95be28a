import importlib
import pkgutil

from invmodels.core import columns


def test_each_column_is_declared_once_and_explained():
    names = [module.name for module in pkgutil.iter_modules(columns.__path__)]
    modules = [importlib.import_module(f"{columns.__name__}.{name}") for name in names]
    declared = [column for module in modules for column in getattr(module, "COLUMNS", ())]
    assert sorted(column.name for column in declared) == sorted(columns.COLUMNS)
    assert all(column.help and "_" not in column.label for column in declared)
