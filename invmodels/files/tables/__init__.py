"""A `table` of cells under its headers, and the `mapping` that says how to read it.

Nothing here guesses, or knows a word of any language: that is the work of `files.mapping`.
"""
