"""A grid of text, and what a cell says: a label with its unit, a number or a time."""
