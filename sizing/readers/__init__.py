"""From users' files to values against time: text, then rows, a table, stamps and numbers, a recording."""
