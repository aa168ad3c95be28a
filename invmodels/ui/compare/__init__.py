"""The Compare page: continuous review, periodic review and today's policy."""
