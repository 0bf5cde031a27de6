"""Tokens that come as a lattice, or as stems with their spelling rules."""

import json
import math
import random
from itertools import product

import pytest

import headway
from headway.treebank.tokenized import from_yy

WORDS = ["Kim", "the", "dog", "saw", "slept", "in", "park"]


def yy(first, last, form, rules='"null"', tags=""):
    return f'(1, {first}, {last}, <{first * 9}:{last * 9 - 1}>, 1, "{form}", 0, {rules}{tags})'


def shapes(result):
    return sorted(
        [node.entity for node in (*a.derivation.internals(), *a.derivation.preterminals())]
        for a in result.analyses
    )


@pytest.mark.parametrize("strategy", ["chart", "guided"])
def test_a_lattice_has_the_readings_of_its_paths(small, strategy):
    generator, most = random.Random(0), 0
    for _ in range(25):
        slots = [{word, *generator.sample(WORDS, 2)} for word in ["Kim", "saw", "the", "dog"]]
        line = " ".join(yy(n, n + 1, word) for n, slot in enumerate(slots) for word in sorted(slot))
        paths = small.pipe((" ".join(path) for path in product(*slots)), n=0, strict=True)
        wanted = sorted(shape for result in paths for shape in shapes(result))
        found = shapes(small.parse(from_yy(line), n=0, strict=True, strategy=strategy))
        assert found == wanted if strategy == "chart" else found and all(s in wanted for s in found)
        most = max(most, len(wanted))
    assert most > 1


def test_alternatives_may_differ_in_length(trained):
    line = " ".join([yy(0, 2, "Kim"), yy(0, 1, "the"), yy(1, 2, "zorp"), yy(2, 3, "slept")])
    result = trained.parse(from_yy(line))
    assert (result.status, len(result.derivation.terminals())) == ("parsed", 2)


def test_a_stem_takes_just_the_rules_that_it_names(small):
    def tenses(rule):
        line = f"{yy(0, 1, 'Kim')} " + yy(1, 2, 'sleep" "zzz', f'"{rule}"')
        result = small.parse(from_yy(line), n=0, strict=True)
        return [a.mrs.variables[a.mrs.index]["TENSE"] for a in result.analyses]

    assert [tenses(rule) for rule in ("past", "singular-present", "plural", "absent")] == [
        ["past"],
        ["pres"],
        [],
        [],
    ]


def test_the_surface_form_is_the_text():
    assert from_yy(yy(0, 1, 'sleep" "slept', '"past"')).text == "slept"


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ('"A" 1', [1]),
        ('"A" "+B" 1.0', [1]),
        ('"A" 75 "B" 25', [0.75, 0.25]),
        ('"A" -1.0 "B" 1e-1', [math.exp(-1), 0.1]),
    ],
)
def test_probabilities_as_taggers_write_them(written, read):
    (token,) = from_yy(yy(0, 1, "a", tags=f", {written}")).tokens
    assert [probability for _, probability in token.tags] == pytest.approx(read)


def test_a_lattice_survives_the_record_of_a_stage(small):
    line = " ".join([yy(0, 1, "Kim"), yy(1, 2, "bark", '"past"'), yy(1, 2, "dog", '"plural"')])
    record = json.dumps(small.supertag(from_yy(line)).to_dict())
    resumed = small.parse(headway.Sentence.from_dict(json.loads(record)))
    assert (resumed, resumed.status) == (small.parse(from_yy(line)), "parsed")
