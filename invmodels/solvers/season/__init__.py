"""One order for one season."""
