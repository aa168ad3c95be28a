"""The Catalogue plan page."""
