"""Workbooks, CSV and ERP import files."""
