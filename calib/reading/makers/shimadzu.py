"""Shimadzu's Trapezium: blocks of settings and results, then a block for each specimen, with times in "sec"."""

from calib.reading.makers.blocks import specimens
from calib.reading.makers.export import Maker

TRAPEZIUM = Maker("Shimadzu Trapezium", r"^sec\t(k?N|kgf|lbf)\t(mm|in)\b", specimens)
