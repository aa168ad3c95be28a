"""Find the row that another table means by an item's name and, if it gives one, its location."""

from invmodels.core.item_keys import find_rows

__all__ = ["find_rows"]
