"""A table to items, policies or material usage."""
