"""How a plan would have done, and how the last one did."""
