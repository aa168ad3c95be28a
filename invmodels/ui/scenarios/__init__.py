"""The Scenarios tab of the model pages and of the Plan, and its report."""
