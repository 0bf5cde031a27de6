import csv
import io
import json

import pytest

from headway.batches import outputs


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/a.md").write_text("# Minutes\n\nThe *board* did not approve\nthe plan.\n")
    (tmp_path / "docs/b.html").write_text("<p>Prices rose. Wages fell.</p>")
    return tmp_path / "docs"


def records(out):
    return [json.loads(line) for line in out.splitlines()]


def test_a_record_has_its_place_its_sentence_and_its_proposition(run, folder):
    code, out, _ = run("extract", folder)
    first, *rest = records(out)
    assert 0 <= first.pop("confidence") <= 1
    assert (code, [record["predicate"] for record in rest]) == (0, ["rise", "fall"])
    assert first == {
        **{"id": "2", "source": str(folder / "a.md"), "line": 3, "start": 11, "end": 48},
        **{"sentence": "The board did not approve the plan.", "status": "parsed"},
        **{"predicate": "approve", "words": "did not approve", "subject": "The board"},
        **{"object": "the plan", "others": [], "negated": True, "passive": False},
        **{"tense": "past", "modal": None, "mood": "statement", "under": None},
    }


def test_an_unreadable_file_is_reported_and_the_rest_is_written(run, folder, tmp_path):
    (folder / "aa.pdf").write_bytes(b"%PDF-1.7")
    code, _, err = run("extract", folder, "-o", tmp_path / "out.jsonl")
    assert (code, "aa.pdf: this is a PDF file" in err) == (1, True)
    assert len(records((tmp_path / "out.jsonl").read_text())) == 3


def test_a_sentence_with_no_analysis_is_reported(run, tmp_path):
    (tmp_path / "a.txt").write_text("Prices rose.\n\n" + "long " * 300)
    code, out, err = run("extract", tmp_path / "a.txt")
    assert (code, len(records(out)), "a.txt:3: " in err) == (0, 1, True)


def test_csv_has_no_formulas_and_carries_the_columns_that_are_kept(run, tmp_path):
    (tmp_path / "a.csv").write_text("who,line,note\n@kim,7,=Café prices rose in May.\n")
    arguments = ("--column", "note", "--keep", "who", "--keep", "line")
    assert run("extract", tmp_path / "a.csv", *arguments, "-o", tmp_path / "out.csv")[0] == 0
    written = (tmp_path / "out.csv").read_bytes()
    (row,) = csv.DictReader(io.StringIO(written.decode("utf-8-sig")))
    assert written.startswith(b"\xef\xbb\xbf")
    assert [
        row[name] for name in ("sentence", "who", "line", "input_line", "negated", "under")
    ] == [*("'=Café prices rose in May.", "'@kim", "2", "7", "false", "")]


def test_an_empty_folder_and_an_unknown_column_are_named(run, tmp_path):
    assert "has no documents" in run("extract", tmp_path)[2]
    (tmp_path / "a.csv").write_text("who,text\nkim,Prices rose.\n")
    code, _, err = run("extract", tmp_path, "-f", "csv", "--keep", "who", "--keep", "when")
    assert (code, "no row has the column when to keep" in err) == (0, True)


def test_its_own_output_is_no_document_of_the_folder(run, folder):
    written = []
    for _ in range(2):
        assert run("extract", folder, "-o", folder / "facts.csv")[0] == 0
        written.append((folder / "facts.csv").read_text())
    assert written[0] == written[1]


@pytest.mark.parametrize("is_changed", [False, True])
def test_a_batch_resumes_unless_its_places_have_moved(
    run, folder, tmp_path, monkeypatch, is_changed
):
    expected, target = run("extract", folder)[1], tmp_path / "out.jsonl"
    append = outputs.ResumableFile._append

    def interrupted(self, file, data):
        if b"Wages" in data:
            raise KeyboardInterrupt
        append(self, file, data)

    with monkeypatch.context() as patch:
        patch.setattr(outputs.ResumableFile, "_append", interrupted)
        assert run("extract", folder, "-o", target)[0] == 130
    if is_changed:
        (folder / "a.md").write_text("\n" + (folder / "a.md").read_text())
    code, _, err = run("extract", folder, "-o", target, "--resume", "-j", 2)
    if is_changed:
        assert (code, "cannot resume" in err) == (1, True)
    else:
        assert (code, "Resuming after 3" in err, target.read_text()) == (0, True, expected)


def test_text_shows_no_control_characters(run, tmp_path):
    (tmp_path / "a.txt").write_text("Nobody read\x07 the letter.\n")
    out = run("extract", tmp_path / "a.txt", "-f", "text")[1]
    assert "  Nobody | read | the letter  [negated]\n" in out
    assert "\x07" not in out


def test_parse_reads_documents_too_and_can_leave_out_derivations(run, folder):
    found = records(run("parse", folder, "--input", "documents", "--no-derivation")[1])
    assert [(r["text"], r["line"], r["start"]) for r in found[2:]] == [
        ("Prices rose.", 1, 3),
        ("Wages fell.", 1, 16),
    ]
    assert {"mrs", "derivation"} & found[0]["results"][0].keys() == {"mrs"}


def test_dm_of_the_built_in_model_links_its_words(run, tmp_path, small_file):
    (tmp_path / "a.txt").write_text("Prices rose.\n\n")
    out = run("parse", tmp_path / "a.txt", "-f", "dm")[1]
    rows = [line.split("\t") for line in out.splitlines()]
    assert [[row[0], *row[1:3], *row[4:6], *row[7:]] for row in rows] == [
        *(["#SDP 2015"], ["#1"], ["1", "Prices", "price", "-", "-", "ARG1"]),
        *(["2", "rose", "rise", "+", "+", "_"], ["3", ".", ".", "-", "-", "_"], [""], ["#2"], [""]),
    ]
    code, _, err = run("parse", "-m", small_file, tmp_path / "a.txt", "-f", "dm")
    assert (code, "dm-settings" in err) == (1, True)
