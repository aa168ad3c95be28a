"""The Compare page: continuous review, periodic review, min–max and today's policy."""
