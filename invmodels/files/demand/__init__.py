"""A table to a demand history."""
