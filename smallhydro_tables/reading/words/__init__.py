"""The words that the reader knows, one to a row of the files here."""
