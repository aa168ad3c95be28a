"""Order quantities that share a budget."""
