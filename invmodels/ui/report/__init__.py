"""A page's report for a manager: one HTML file that needs no network, and prints on two pages."""
