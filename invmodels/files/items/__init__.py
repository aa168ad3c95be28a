"""The lists: items, policies, usage, open orders, adjustments and costs by period.

`read` has their readers. `files.mapping.lists` proposes a mapping, and the rest here applies it.
"""
