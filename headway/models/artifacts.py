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


def shipped_for(version: str) -> Path | None:
    """Return the folder of settings and weights for a version of a grammar, if there is one."""
    from headway.grammar.tdl.config import read_config

    for path in sorted(artifacts().glob("*/settings.tdl")):
        if read_config(path).value("grammar-version") == version:
            return path.parent
    return None
