"""How long work tells a way in where it has got to."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # what is being done, how many steps are done, and of how many
