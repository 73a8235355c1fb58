"""Finding the files that ship with calib."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """A folder that ships with calib: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    checkout = package.parent / folder
    return checkout if (package.parent / "pyproject.toml").exists() else package / "bundled" / folder
