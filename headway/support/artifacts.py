"""Finds what ships with the package: the built-in model, and settings and weights for grammars."""

from pathlib import Path

from headway.support.errors import HeadwayError


def artifacts() -> Path:
    """Return the folder: beside the package in a checkout, and inside it once installed."""
    package = Path(__file__).parents[1]
    for folder in (package / "artifacts", package.parent / "artifacts"):
        if (folder / "README.md").is_file():
            return folder
    raise HeadwayError("the package lacks its artifacts folder; install Headway again")
