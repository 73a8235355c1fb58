"""A reader for each kind of input: a test, a data sheet, a history, a digitised figure."""
