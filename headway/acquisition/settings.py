"""What acquisition must be told about the grammar that a treebank was made with."""

import re
import tomllib
from functools import cache
from typing import Any

from headway.models.weights import shipped_for
from headway.support.errors import HeadwayError


class SourceSettings:
    """Tables from patterns over the source grammar's names. See an `acquisition.toml`."""

    def __init__(self, version: str) -> None:
        folder = shipped_for(version)
        if folder is None or not (folder / "acquisition.toml").is_file():
            name = version or "this grammar"
            raise HeadwayError(f"Headway cannot acquire from {name}; use a model of the ERG 2025")
        self._tables = tomllib.loads((folder / "acquisition.toml").read_text(encoding="utf-8"))
        self.look_up = cache(self._look_up)

    def path(self, name: str) -> list[str]:
        return list(self._tables["paths"][name].split())

    def _look_up(self, table: str, name: str) -> Any:
        entries = self._tables[table].items()
        return next((value for pattern, value in entries if re.match(pattern, name)), None)
