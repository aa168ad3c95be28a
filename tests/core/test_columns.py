from invmodels.core import columns


def test_each_column_is_declared_once_and_explained():
    modules = ("items", "results", "demand", "planning", "comparison", "steps")
    declared = [column for module in modules for column in getattr(columns, module).COLUMNS]
    assert sorted(column.name for column in declared) == sorted(columns.COLUMNS)
    assert all(column.help and "_" not in column.label for column in declared)
