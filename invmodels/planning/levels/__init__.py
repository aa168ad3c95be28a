"""From the catalogue to a forecast, and to levels that meet the goal."""
