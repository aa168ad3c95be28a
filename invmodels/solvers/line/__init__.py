"""Several items on one production line: its timetable, and their levels."""
