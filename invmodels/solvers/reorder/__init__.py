"""The steps of the models that order at a reorder point."""
