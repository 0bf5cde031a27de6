import random

import pytest
from support import sentences, write_profile

import headway


@pytest.fixture(scope="module")
def noisy(small, small_file, tmp_path_factory):
    """A model of a treebank whose annotators toss a coin, and a maker of its gold."""
    folder, generator = tmp_path_factory.mktemp("noisy"), random.Random(0)

    def gold(count, seed):
        results = small.pipe(sentences(count, seed), n=0)
        return [(r.text, generator.choice(r.analyses)) for r in results]

    for name, seed in (("train", 1), ("dev", 2)):
        write_profile(folder / name, [(text, a.udf, a.simplemrs) for text, a in gold(400, seed)])
    headway.train(small_file, [folder / "train"], folder / "m.hw", dev=[folder / "dev"])
    return headway.load(folder / "m.hw"), gold


def test_confidence_is_about_the_share_that_is_right(noisy):
    parser, gold = noisy
    found = [(parser.parse(text).analyses[0], wanted) for text, wanted in gold(600, 3)]
    for low, high in ((0, 0.7), (0.7, 1)):
        cases = [
            (a.confidence, a.udf == wanted.udf) for a, wanted in found if low < a.confidence <= high
        ]
        confidences, verdicts = zip(*cases, strict=True)
        assert len(cases) > 100
        assert sum(confidences) / len(cases) == pytest.approx(sum(verdicts) / len(cases), abs=0.1)


def test_confidence_is_in_the_record_and_does_not_depend_on_the_length_of_the_list(noisy):
    parser, text = noisy[0], "Kim saw the dog in the park"
    first, records = parser.parse(text).analyses[0], parser.parse(text, n=5).to_dict()["results"]
    assert records[0]["confidence"] == first.confidence


def test_a_repair_is_never_the_gold_analysis(noisy):
    assert noisy[0].parse("the dogs barks").analyses[0].confidence == 0


def test_without_dev_profiles_there_is_none(trained):
    assert trained.parse("Kim slept").analyses[0].confidence is None
