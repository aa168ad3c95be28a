"""Dated orders for needs that vary by period."""
