"""Tables with a record in each row, read column by column however long they are."""
