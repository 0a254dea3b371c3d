"""Turn a file into its table: text, then rows, the table among them, and its stamps and numbers."""
