"""The catalogue plan, its backtest and the order list."""
