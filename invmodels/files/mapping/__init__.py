"""Propose how a table is read. All guessing, and every word of the `vocabulary`, is here.

`find_table` and `header` find the table, and `total_rows` tells totals from data. A reader then
fills a `draft` with the roles that it recognises, over those already `confirmed`. The draft decides
what is certain, and asks about the rest.
"""
