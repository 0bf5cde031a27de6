from itertools import product

import chains
import pytest
from support import compiled

import headway

SLOTS = 5


@pytest.fixture(scope="module")
def parser(tmp_path_factory):
    return headway.Parser(compiled(chains.write_grammar(tmp_path_factory.mktemp("chains"), SLOTS)))


@pytest.mark.parametrize("ending", ["", "e", "en", "ene", "nene", "enenen", "eeeee", "eeeeee", "x"])
def test_every_chain_of_lexical_rules_is_found(parser, ending):
    choices = product(("", *chains.SUFFIXES), repeat=SLOTS)
    wanted = sum("".join(suffixes) == ending for suffixes in choices)
    assert len(parser.parse(f"hus{ending}", n=0, strict=True).analyses) == wanted
