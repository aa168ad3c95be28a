"""What the models share: the frame that runs them, their checks, searches and report."""
