from itertools import islice
from pathlib import Path

import pytest

import headway
from headway.support.artifacts import artifacts
from headway.teaching.constructions import Constructions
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
CONJUNCTIONS = ("and", "but")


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


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("plain", {"We can chop the onions."}),
        (
            "coordinated",
            {f"We can chop the onions {c} we can chop the onions." for c in CONJUNCTIONS},
        ),
    ],
)
def test_a_plain_clause_is_spaced_and_ended_as_a_sentence(kind, texts):
    sample = erg_sample()
    sample.words[0] = (*sample.words[0][:3], [("PRP", 1.0)])
    vary, found = getattr(Variations(artifacts() / "erg-2025/variations.toml"), kind), set()
    for made in filter(None, (vary(sample) for _ in range(40))):
        text = ""
        for form, start, _, _ in made.words:
            text = text.ljust(start) + form
        found.add(text)
        leaves = [node for node in made.nodes if not node.daughters]
        assert [(n.cfrom, n.cto) for n in leaves] == [word[1:3] for word in made.words]
        assert sum(1 - node.daughters for node in made.nodes) == 1
    assert found == texts


def test_a_frame_is_filled_with_phrases_of_real_trees(tmp_path):
    settings = (artifacts() / "erg-2025/variations.toml").read_text(encoding="utf-8")
    frames = (
        'frames = ["<object> , <verb>|did a/1 b/2", "<object> <nothing> b/2"]\n[phrases]\n[slots]\n'
    )
    slots = """
        object = { mother = "hd-cmp", daughter = 1, is = "the_1:det .*", sister = "chop" }
        verb = { mother = "hd-cmp", daughter = 0, is = "chop.*" }
        nothing = { mother = "no such rule", daughter = 0, is = ".*" }
    """
    before, after = settings.partition("frames = ")[0], settings.partition("[words]")[2]
    (tmp_path / "a.toml").write_text(f"{before}{frames}{slots}\n[words]{after}", encoding="utf-8")
    made = Constructions(tmp_path / "a.toml", [erg_sample()], {"the_1": "det"}.get).sentences(0)
    found = {(*(w[0] for w in s.words), *(n.name for n in s.nodes[-2:])) for s in islice(made, 20)}
    assert found == {("The", "onions", ",", verb, "a", "b") for verb in ("chop", "did")}
