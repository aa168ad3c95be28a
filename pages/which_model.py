from invmodels.ui import chooser, page

page.start("Which model?", "Answer up to four questions to find the page for your decision.")
chooser.show_chooser()
