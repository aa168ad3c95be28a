"""What a planner has loaded and typed, which value wins, and how it is saved."""
