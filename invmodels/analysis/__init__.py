"""Questions asked of a solved model: curves, sensitivity, comparison and simulation."""
