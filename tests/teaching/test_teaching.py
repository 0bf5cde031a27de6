import re
import zlib
from pathlib import Path

import numpy as np
import pytest
from support import needs, preferred, sentences

import headway
from headway.models.artifacts import artifacts
from headway.teaching.universal import read_conllu
from headway.teaching.variations import Variations
from headway.training.samples import Sample
from headway.treebank.udf import Node

ROWS = """\
1 Kim _ PROPN m _ 2 nsubj _ _
2 saw _ VERB w _ 0 root _ _
3 the _ DET e _ 4 det _ _
4 dog _ NOUN g _ 2 obj _ _
5 in _ ADP n _ 6 case _ _
6 Sandy _ PROPN y _ {} _ _
"""


def conllu(attachment):
    return "# text = Kim saw the dog in Sandy\n" + ROWS.format(attachment).replace(" ", "\t")


@pytest.mark.parametrize(("attachment", "entry"), [("2 obl", "in_vp"), ("4 nmod", "in_np")])
def test_only_the_reading_with_the_gold_attachment_has_every_link(small, attachment, entry):
    (tree,) = read_conllu(conllu(attachment).splitlines(), Path("a.conllu"))
    analyses = small.parse(tree.text, n=0).analyses
    results = (headway.Result(tree.text, "parsed", None, (a,)) for a in analyses)
    misses = {entry in r.analyses[0].udf: tree.misses(r.relations) for r in results}
    assert misses == {True: 0, False: 1}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("# text = a\n1\ta\n", "2: a row"),
        (ROWS.format("2 obl").replace(" ", "\t"), "7: the sentence"),
    ],
)
def test_a_fault_of_conllu_is_named_with_its_line(text, fault):
    with pytest.raises(headway.HeadwayError, match=f"a.conllu:{fault}"):
        list(read_conllu(text.splitlines(), Path("a.conllu")))


def erg_sample():
    """The ERG's tree of "We can chop the onions.", without most of its lexical rules."""
    words, nodes, at = [], [], 0
    for step in [
        *(
            "we/We",
            "can_aux/can",
            "chop_v1/chop",
            "v_n3s-bse_ilr 1",
            "the_1/the",
            "onion_n1/onions",
        ),
        *(
            "period_pct/.",
            "hd-pct_c 2",
            "sp-hd_n_c 2",
            "hd-cmp_u_c 2",
            "hd-cmp_u_c 2",
            "sb-hd_mc_c 2",
        ),
    ]:
        name, _, form = step.partition("/")
        if form:
            nodes.append(Node(name, 0, len(words), len(words) + 1, at, at + len(form), form))
            words.append((form, at, at + len(form), []))
            at += len(form) + 1
        else:
            nodes.append(Node(step.split()[0], int(step[-1]), 0, len(words)))
    return Sample("", words, None, nodes)


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (
            "command",
            {
                f"{v} {o}onions{m}"
                for v in ("Chop", "chop")
                for o in ("the ", "")
                for m in (" .", "")
            },
        ),
        ("terse", {f"{verb} onions{mark}" for verb in ("Chop", "chop") for mark in (" .", "")}),
        ("headline", {"We Can Chop Onions", "We can chop onions"}),
        (
            "careless",
            {"we can chop the onions .", "we can chop the onions", "We can chop the onions"},
        ),
    ],
)
def test_a_variation_is_a_whole_tree_over_just_its_words(kind, texts):
    vary = getattr(Variations(artifacts() / "erg-2025/variations.toml"), kind)
    made = [vary(erg_sample()) for _ in range(200)]
    assert {" ".join(word[0] for word in sample.words) for sample in made} == texts
    for sample in made:
        assert [n.cfrom for n in sample.nodes if not n.daughters] == [w[1] for w in sample.words]
        assert sum(1 - node.daughters for node in sample.nodes) == 1


@pytest.mark.parametrize(
    ("subject", "entry", "forms"),
    [
        ("she", "chop_v1", {"Chops", "chops"}),
        ("she", "try_v1", {"Tries", "tries"}),
        ("she", "push_v1", {"Pushes", "pushes"}),
        ("we", "try_v1", {"Try", "try"}),
    ],
)
def test_a_headline_is_in_the_present_tense(subject, entry, forms):
    words = [(subject, 0, 3, []), ("did", 4, 7, [])]
    leaves = [Node(subject, 0, 0, 1, 0, 3, subject), Node(entry, 0, 1, 2, 4, 7, "did")]
    nodes = [*leaves, Node("v_pst_olr", 1, 1, 2), Node("sb-hd_mc_c", 2, 0, 2)]
    vary = Variations(artifacts() / "erg-2025/variations.toml").headline
    made = [vary(Sample("", words, None, nodes)) for _ in range(50)]
    assert {sample.words[1][0] for sample in made} == forms
    assert not any(node.name == "v_pst_olr" for sample in made for node in sample.nodes)


def test_an_unseen_irregular_form_takes_the_place_and_the_tag_of_its_kind():
    tagged = [("Rain", "NN"), ("fell", "VBD"), ("as", "IN"), ("told", "VBN")]
    sample = Sample("", [(form, 0, 0, [(tag, 1.0)]) for form, tag in tagged], None, [])
    irregular = [("swum", "v_psp_olr"), ("fell", "v_pst_olr"), ("cacti", "n_pl-irreg_olr")]
    vary = Variations(artifacts() / "erg-2025/variations.toml").with_unseen_forms
    made = {
        tuple((word[0], word[3][0][0]) for word in changed.words)
        for changed in vary([sample], [*irregular, ("lying", "v_prp_olr")])
    }
    assert made == {(*tagged[:3], ("swum", "VBN"))}


SMALL_MODEL = "sentence-transformers/all-MiniLM-L6-v2"


def hashed_words(sentences):
    """Stands in for a language model."""
    generators = (
        [np.random.default_rng(zlib.crc32(word[0].encode())) for word in words]
        for _, words in sentences
    )
    return [np.array([g.normal(size=8) for g in own], np.float16) for own in generators]


def test_a_taught_model_still_prefers_the_treebanks_readings(small_file, profile, tmp_path, capsys):
    needs("torch")
    from headway.teaching.distillation import Corpus, teach

    headway.train(small_file, [profile], tmp_path / "base.hw", network=True)
    (tmp_path / "raw.txt").write_text("\n".join([*sentences(150, seed=8), "dog the the"]))
    (tmp_path / "a.conllu").write_text(conllu("4 nmod"))
    corpus = Corpus([profile], [profile], [tmp_path / "raw.txt"], [tmp_path / "a.conllu"], 1000)
    for _ in range(2):
        teach(tmp_path / "base.hw", corpus, tmp_path / "taught.hw", hashed_words, 1, True)
    log = capsys.readouterr().err
    assert "dependencies: 1 of 1" in log
    assert log.count("Training student") == 2 and log.endswith("(from an earlier run)\n")

    plain, taught = headway.load(small_file), headway.load(tmp_path / "taught.hw")
    texts = sentences(60, seed=9)
    right = sum(
        taught.parse(t).analyses[0].udf == preferred(plain.parse(t, n=0)).udf for t in texts
    )
    assert right >= 50


def test_the_language_model_gives_a_word_a_vector_by_its_context():
    needs("torch")
    needs("transformers")
    from headway.teaching.language_model import load_language_model

    texts = ["Open the file", "File the unpronounceable report now", "Close the file", "\u200b"]
    words = ([(m[0], *m.span(), []) for m in re.finditer("[^ ]+", text)] for text in texts)
    hints = load_language_model(SMALL_MODEL)(list(zip(texts, words, strict=True)))
    assert [len(rows) for rows in hints] == [3, 5, 3, 1]
    noun, verb, other_noun = (row.astype(float) for row in (hints[0][2], hints[1][0], hints[2][2]))
    assert np.linalg.norm(noun - other_noun) < np.linalg.norm(noun - verb)


def test_standardized_hints_have_no_outlying_component():
    from headway.teaching.language_model import standardized

    def lopsided(sentences):
        return [own * np.arange(1, 9) ** 2 + 30 for own in hashed_words(sentences)]

    sample = [("", [(f"word {n}", 0, 0, []) for n in range(200)])]
    (rows,) = standardized(lopsided, sample)(sample)
    assert np.allclose(rows.astype(float).mean(0), 0, atol=0.01)
    assert np.allclose(rows.astype(float).std(0), 1, atol=0.01)
