"""The planner's overrides and the last plan's levels, laid over the plan's own."""
