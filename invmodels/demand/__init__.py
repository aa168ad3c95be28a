"""What a history says about demand: statistics, classes, normality and material usage."""
