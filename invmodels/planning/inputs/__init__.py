"""The plan's first stage: the validated catalogue."""
