import pytest
import spacy
from spacy.tokens import DocBin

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
