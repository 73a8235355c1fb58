"""The table in a grid: its header, the meaning of its columns, its times and its rows of readings."""
