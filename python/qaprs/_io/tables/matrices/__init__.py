"""Tables with a row and a column for each item, read row by row."""
