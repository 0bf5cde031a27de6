"""Damaged input may be refused, but only with a HeadwayError. Set HEADWAY_FUZZ for longer runs."""

import json
import os
import random
import re
from contextlib import suppress

import pytest
from support import compiled, small_grammar, write_profile

import headway
from headway.batches.inputs import read_input
from headway.treebank.profiles import read_gold
from headway.treebank.replay import replay

pytestmark = pytest.mark.filterwarnings("ignore::headway.GuessWarning")

ROUNDS = int(os.environ.get("HEADWAY_FUZZ", "25"))
NOISE = [
    *(bytes([c]) for c in b'()[]<>{}"\\#&!.,:;%*+?|^$@-1\n\t \x00\xff'),
    b"99999999999",
    "é".encode(),
]


def damaged(data, seed):
    generator = random.Random(seed)
    for _ in range(ROUNDS):
        pieces = re.findall(rb"\w+|.", data, re.DOTALL)
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(pieces))
            pieces[at] = generator.choice(
                [b"", pieces[at] * 2, generator.choice(pieces), generator.choice(NOISE)]
            )
        yield b"".join(pieces)


@pytest.mark.parametrize(
    "name",
    [
        "config.tdl",
        "english.tdl",
        "types.tdl",
        "lexicon.tdl",
        "labels.tdl",
        "tokenizer.rpp",
        "semi.vpm",
        "irregs.tab",
        "quick-check.txt",
    ],
)
def test_grammar_files(tmp_path, name):
    config = small_grammar(tmp_path, tokenizer="#1\n!(?<=a)([b-d]{1,2}|x+?)\\1\t\\1 \n#\n>1")
    for data in damaged((tmp_path / name).read_bytes(), name):
        (tmp_path / name).write_bytes(data)
        with suppress(headway.HeadwayError):
            parser = headway.Parser(compiled(config))
            results = parser.pipe(["Kim saw the old dogs", "dogs barks abb"], labels=True)
            assert all(result.analyses or result.error for result in results)


@pytest.mark.parametrize("table", ["relations", "item", "parse", "result"])
def test_profiles(small, small_model, tmp_path, table):
    udf = (
        small.parse("the dogs bark")
        .analyses[0]
        .udf.replace('"the"', r'"the" 1 "sign [ KEY #1=relation [ PRED \"a\" ] ]"')
    )
    profile = write_profile(tmp_path / "gold", [("the dogs bark", udf, "")])
    for data in damaged((profile / table).read_bytes(), table):
        (profile / table).write_bytes(data)
        with suppress(headway.HeadwayError):
            for gold in read_gold(profile):
                result = replay(small_model, gold, labels=True)
                assert result.analyses or result.error
                gold.words()


@pytest.mark.parametrize("kind", ["text", "tagged", "yy", "stage"])
def test_each_line_of_input_gets_an_answer(trained, tmp_path, kind):
    line = {
        "text": "Kim saw the dog",
        "tagged": "Kim/NNP slept/VBD",
        "yy": '(1, 0, 1, <0:3>, 1, "Kim", 0, "null", "NNP" 0.5) (2, 1, 2, 1, "slept", 0, "null")',
        "stage": json.dumps(trained.supertag("Kim slept").to_dict()),
    }[kind]
    lines = [data.replace(b"\n", b"") for seed in range(8) for data in damaged(line.encode(), seed)]
    (tmp_path / "in").write_bytes(b"\n".join(lines) + b"\n")
    inputs = read_input(str(tmp_path / "in"), kind, None, None)
    results = list(trained.pipe(sentence for _, sentence in inputs))
    assert len(results) == len(lines)
    assert all(result.analyses or result.error for result in results)
