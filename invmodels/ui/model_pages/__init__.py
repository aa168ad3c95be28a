"""What each model's page adds to the shared frame."""
