import math
import random
import re
from collections import Counter
from itertools import product

import pytest
from support import compiled, sentences, small_grammar, write_profile

import headway
from headway.generation.ranking.language import LanguageModel, estimate_language
from headway.generation.spelling import capitalized
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import unpack

SHORT = [text for text in sentences(120, seed=7) if len(text.split()) < 9]


def letters(answer):
    return {re.sub(r"\W", "", result.text.lower()) for result in answer.results}


def test_on_short_input_the_ranked_search_finds_all_that_the_exhaustive_one_does(small, trained):
    several = 0
    for text in [*SHORT, "the big old dog slept loudly in the park"]:
        meaning = small.parse(text).mrs
        wanted = letters(trained.generate(meaning, n=0, strict=True))
        assert letters(trained.generate(meaning, n=500, strict=True)) == wanted, text
        several += len(wanted) > 1
    assert several >= 3


def treebank(parser, folder, texts):
    best = ((result.text, result.analyses[0]) for result in parser.pipe(texts, strict=True))
    return write_profile(folder, [(text, a.udf, a.simplemrs) for text, a in best])


def described(adjectives, nouns):
    subjects = (f"{d} {adjectives} {noun}" for d in ("the", "some") for noun in nouns)
    return list(map(" ".join, product(subjects, ["slept", "saw Kim", "chased Sandy", "saw it"])))


@pytest.mark.parametrize("order", ["big old", "old big"])
def test_the_network_learns_the_treebanks_order_of_words(small, small_file, tmp_path, order):
    gold = treebank(small, tmp_path / "gold", described(order, ["dog", "park"]))
    headway.train(small_file, [gold], tmp_path / "out.hw", only_generator=True)
    found = headway.load(tmp_path / "out.hw").generate(small.parse("the big old cats slept").mrs)
    assert found.text == f"The {order} cats slept"


def test_an_avoided_wording_yields_to_a_rarer_one(small, tmp_path):
    config = small_grammar(tmp_path / "own", config='generation-avoided-wordings := "big old".')
    headway.compile(config, tmp_path / "own.hw")
    gold = treebank(
        small, tmp_path / "gold", [*described("big old", ["dog"]), "the old big dog slept"]
    )
    headway.train(tmp_path / "own.hw", [gold], tmp_path / "out.hw", only_generator=True)
    found = headway.load(tmp_path / "out.hw").generate(small.parse("the big old cats slept").mrs)
    assert found.text == "The old big cats slept"
    with pytest.raises(headway.GrammarError, match=r"config\.tdl:\d+.*bad regular expression"):
        compiled(small_grammar(tmp_path / "bad", config='generation-avoided-wordings := "(".'))


def test_raw_text_decides_what_the_treebank_leaves_open(small, small_file, tmp_path):
    both = described("big old", ["dog", "park"]) + described("old big", ["dog", "park"])
    usual = described("big old", ["cats", "saw", "watches", "telescope"])
    usual += [
        text.replace("big old", "old big") for text in described("big old", ["child", "dogs"])
    ]
    usual += described("old big", ["children", "cat"])
    text = tmp_path / "text.txt"
    text.write_text("\n".join(usual * 3))
    gold, dev = treebank(small, tmp_path / "gold", both), treebank(small, tmp_path / "dev", usual)
    output = tmp_path / "out.hw"
    headway.train(small_file, [gold], output, dev=[dev], texts=[text], only_generator=True)
    stored = unpack(layout.GenerationWeights, Store.open(output).sections["weights/generation"])
    assert stored.language.weight > 0
    parser = headway.load(output)
    for wanted in ("The big old cats watched Sandy", "The old big dogs watched Sandy"):
        assert parser.generate(small.parse(wanted).mrs).text == wanted


def kneser_ney(lines):
    """The slow and obvious model. It returns a function of two words and a third."""
    padded = [["<s>", "<s>", *line.split(), "<s>"] for line in lines]
    uses = Counter(
        tuple(own[at : at + n])
        for own in padded
        for n in (1, 2, 3)
        for at in range(len(own) - n + 1)
    )
    counts = {
        3: Counter(gram for own in padded for gram in zip(own, own[1:], own[2:], strict=False))
    }
    for order in (2, 1):
        counts[order] = Counter(gram[1:] for gram in counts[order + 1])

    def probability(gram):
        rivals = {g: c for g, c in counts[len(gram)].items() if g[:-1] == gram[:-1]}
        shares = {g: (c - 0.75) / sum(rivals.values()) for g, c in rivals.items() if uses[g] > 1}
        rest = (1 - sum(shares.values())) * probability(gram[1:]) if gram[1:] else 1e-6
        return shares.get(gram, 0) + rest

    return probability


def test_the_language_model_is_kneser_ney():
    generator = random.Random(0)
    lines = [" ".join(generator.choices("abcdefgh", k=generator.randrange(7))) for _ in range(160)]
    model, probability = LanguageModel(estimate_language(lines[:120])), kneser_ney(lines[:120])
    for line in [*lines[110:], "a unseen b"]:
        words = ["<s>", "<s>", *line.split(), "<s>"]
        grams = list(zip(words, words[1:], words[2:], strict=False))
        wanted = -sum(math.log(probability(gram)) for gram in grams)
        # The stored probabilities are rounded.
        assert model.features(line) == (
            pytest.approx(wanted, abs=0.08 * len(grams)),
            len(grams) - 1,
        )


def test_capitals_come_from_the_constant_and_then_from_text():
    lines = ["a European law", "the May fair", "it may be", "Law and law"] * 3
    usual = {word.lower(): word for word in estimate_language(lines).cased_words}
    assert usual == {"european": "European"}
    assert capitalized(["hong", "kong"], ["Hong_Kong"], usual) == ["Hong", "Kong"]
    assert capitalized(["non-european", "law"], [""], usual) == ["non-European", "law"]
    assert capitalized(["’m"], [""], {"m": "M"}) == ["’m"]
    assert capitalized(["european"], ["EUROPEAN"], usual) == ["EUROPEAN"]


def test_an_entry_that_a_trigger_rule_misses_is_named_in_the_error(small, tmp_path):
    config = small_grammar(tmp_path)
    lexicon = tmp_path / "lexicon.tdl"
    name = "have_aux"
    lexicon.write_text(re.sub(rf"(?m)^{name} :=", "renamed :=", lexicon.read_text()))
    with pytest.warns(headway.GrammarWarning, match=name):
        parser = headway.Parser(compiled(config))
    for text, is_named in (("Kim slept", True), ("Kim sleeps", False)):
        meaning = small.parse(text).analyses[0].simplemrs
        assert parser.generate(meaning).error is None
        stray = meaning.replace("RELS: <", "RELS: < [ _dog_n_1 LBL: h90 ARG0: x91 ]")
        assert parser.generate(stray).error.endswith(f"lexicon lacks: {name}") == is_named


def test_the_preset_best_needs_a_language_model(trained, monkeypatch):
    monkeypatch.delenv("HEADWAY_LANGUAGE_MODEL", raising=False)
    for preset, error in (("best", "generation-language-model"), ("fast", "choose from balanced")):
        with pytest.raises(headway.HeadwayError, match=error):
            trained.generate(trained.parse("Kim slept").mrs, preset=preset)
