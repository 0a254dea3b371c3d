"""The web page: forms over the public functions, with the words and charts of the report."""
