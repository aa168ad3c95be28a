"""Columns, validation, loss functions, searches and the shared stock cost."""
