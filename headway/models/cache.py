"""Where fetched models are kept."""

import os
from pathlib import Path

FETCHABLE = ("erg",)


def cached_model(name: str) -> Path:
    if folder := os.environ.get("HEADWAY_CACHE"):
        return Path(folder) / f"{name}.hw"
    from platformdirs import user_cache_path

    return user_cache_path("headway", appauthor=False) / f"{name}.hw"
