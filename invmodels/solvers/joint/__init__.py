"""Items that share an order."""
