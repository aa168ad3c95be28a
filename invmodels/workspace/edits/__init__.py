"""What a planner has typed or tried, and which value wins."""
