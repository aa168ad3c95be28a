"""Bytes to tables and back: reading, export and the saved workspace."""
