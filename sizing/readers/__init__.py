"""Read users' files into values against time.

A file becomes text, then rows, a table, stamps and numbers (`table`), and then values on even steps (`series`). The
other folders and modules each read one kind of data in that way. No reader knows of scenarios: what the user has said
of a file comes as `table.options.Options`.
"""
