import json
import subprocess
import sys
from itertools import permutations
from textwrap import dedent

import pytest
import spacy
from spacy.tokens import Doc, DocBin

import headway

TEXT = "The committee approved the plan.  Prices rose.\n\nNobody knew why."


@pytest.fixture(scope="module")
def nlp():
    pipeline = spacy.blank("en")
    pipeline.add_pipe("headway")
    return pipeline


def described(doc):
    return doc._.headway, [(r.head.i, r.role, r.argument.i) for r in doc._.relations]


def test_each_sentence_of_a_blank_pipeline_gets_its_result(nlp):
    doc = nlp(TEXT)
    assert [s.text.strip() for s in doc.sents] == [
        "The committee approved the plan.",
        "Prices rose.",
        "Nobody knew why.",
    ]
    assert [s._.headway for s in doc.sents] == list(headway.load().pipe(s.text for s in doc.sents))
    found = {(r.head.text, r.role, r.argument.text) for r in doc._.relations}
    assert found >= {
        ("approved", "ARG1", "committee"),
        ("approved", "ARG2", "plan"),
        ("rose", "ARG1", "Prices"),
    }
    assert doc[0:2]._.headway is None
    assert [len(nlp(text)._.relations) for text in ("", "  ")] == [0, 0]


def test_other_processes(nlp):
    texts = [TEXT, "Prices rose."] * 3
    assert list(map(described, nlp.pipe(texts, n_process=2, batch_size=1))) == [
        described(nlp(t)) for t in texts
    ]


def test_documents_and_pipelines_are_saved(trained_file, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("headway", config={"model": str(trained_file), "n": 2})
    doc = nlp("Kim saw the dog in the park. The dogs barks.")
    assert [(r.status, len(r.analyses)) for r in doc._.headway] == [("parsed", 2), ("repaired", 1)]
    nlp.to_disk(tmp_path / "pipeline")
    DocBin(store_user_data=True, docs=[doc]).to_disk(tmp_path / "docs")
    loaded = spacy.load(tmp_path / "pipeline")
    (read,) = DocBin(store_user_data=True).from_disk(tmp_path / "docs").get_docs(loaded.vocab)
    assert described(read) == described(loaded(doc.text)) == described(doc)


def in_a_new_process(code):
    done = subprocess.run(
        [sys.executable, "-P", "-c", dedent(code)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_the_extensions_of_other_programs_are_left_alone():
    in_a_new_process("""
        import pytest, spacy
        from spacy.tokens import Doc, Span
        Span.set_extension("relations", default="early")
        nlp = spacy.blank("en")
        nlp.add_pipe("sentencizer")
        import headway.integrations.spacy_component
        Doc.set_extension("relations", default="late")
        with pytest.warns(UserWarning, match="another program has the extension relations"):
            nlp.add_pipe("headway")
        nlp.replace_pipe("headway", "headway", config={"extensions": {"relations": "deep"}})
        doc = nlp("Prices rose.")
        assert (doc[:]._.relations, doc._.relations) == ("early", "late")
        assert [relation.role for relation in doc._.deep] == ["ARG1"]
    """)


def test_splitting_never_sets_one_token_at_a_time(nlp):
    """Each such setting asks the document for its annotations, which reads all its tokens."""

    class Counting(Doc):
        asked = 0

        def has_annotation(self, *arguments, **settings):
            Counting.asked += 1
            return super().has_annotation(*arguments, **settings)

    doc = nlp(Counting(nlp.vocab, ["Prices", "rose", "."] * 50, [True, False, True] * 50))
    assert Counting.asked < 10 and len(list(doc.sents)) == 50


def test_results_follow_their_sentences(nlp):
    doc = nlp("The committee approved the plan. Prices rose. Nobody knew why.")
    wanted = doc._.headway
    parts = [sentence.as_doc(copy_user_data=True) for sentence in doc.sents]
    assert [part._.headway for part in parts] == [[result] for result in wanted]
    for order in permutations(range(3)):
        assert Doc.from_docs([parts[n] for n in order])._.headway == [wanted[n] for n in order]
    data = json.loads(json.dumps(doc.to_json(underscore=["headway_record"])))
    assert described(Doc(nlp.vocab).from_json(data)) == described(doc)


def test_a_document_that_the_last_release_stored_is_read(nlp):
    doc, result = nlp.make_doc("Prices rose."), headway.load().parse("Prices rose.")
    doc.user_data["headway"] = {"0": result.to_dict() | {"cause": None}}
    assert doc[:]._.headway == result


@pytest.mark.parametrize(
    ("word", "head", "argument"),
    [
        ("cannot", "not", "can"),
        ("can't", "n't", "ca"),
        ("shouldn't", "n't", "should"),
        ("don't", "n't", "swim"),
    ],
)
def test_a_contraction_keeps_its_negation(nlp, word, head, argument):
    assert (head, argument) in [
        (r.head.text, r.argument.text) for r in nlp(f"I {word} swim.")._.relations
    ]


def test_propositions_have_offsets_into_the_document_and_are_stored_with_it(nlp):
    stored = DocBin(store_user_data=True, docs=[nlp(TEXT)]).to_bytes()
    (doc,) = DocBin().from_bytes(stored).get_docs(nlp.vocab)
    subjects = [doc.char_span(p.subject.start, p.subject.end).text for p in doc._.propositions]
    assert subjects == ["The committee", "Prices", "Nobody"]
    assert doc._.headway[1].propositions[0].subject.start == 0
