"""Load demand and item data, and complete it."""

from invmodels.ui import page, state, tables

page.start("Data", "Load your monthly demand, add costs and lead times, and go on to a policy.")
data = state.dataset("yarn")
page.data_banner(data)
tables.show_table(data.table, data.labels)
