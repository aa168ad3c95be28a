"""The plan as tables and sentences."""
