"""Taking a new file into a workspace."""
