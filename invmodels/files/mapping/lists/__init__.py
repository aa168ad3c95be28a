"""Propose a mapping for a list, which has one named column a field."""
