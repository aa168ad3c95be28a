"""Questions asked of a solved model: curves, sensitivity, worked steps and comparison."""
