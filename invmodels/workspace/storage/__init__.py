"""Saving a workspace: its record, file, store, backups and recent changes."""
