"""What a history says about demand: statistics, classes, forecasts and material usage."""
