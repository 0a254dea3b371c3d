"""Results for people: sentences, charts, the HTML page and the results folder."""
