"""These tests use real grammars and treebanks, from a folder `shared` beside the checkout."""

import os
from pathlib import Path

import pytest
from support import SHARED, lacking

import headway
from headway.models.model import Model


@pytest.fixture(scope="session", autouse=True)
def shared():
    if not (SHARED / "erg").is_dir():
        lacking("the grammars and treebanks in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def erg_file(shared, tmp_path_factory):
    """Compiling takes minutes under the sanitizers, so their script names a compiled copy."""
    if given := os.environ.get("HEADWAY_ERG"):
        return Path(given)
    path = tmp_path_factory.mktemp("erg") / "erg.hw"
    headway.compile(shared / "erg/ace/config.tdl", path)
    return path


@pytest.fixture(scope="session")
def erg(erg_file):
    return Model.open(erg_file)
