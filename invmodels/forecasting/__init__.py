"""Forecasts of demand: methods, seasonality, their combination, errors and obsolescence."""
