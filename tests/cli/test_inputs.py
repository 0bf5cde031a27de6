import bz2
import gzip
import io
import json
import lzma
import random
import re
import shlex
import unicodedata
import zipfile

import pytest
from support import scrambled, sentences

from headway.support import files

CLEAN = "Kim slept\nZoë’s café\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(parse, encoding, end):
    content = CLEAN.rstrip().replace("\n", end).encode(encoding)
    assert parse(content) == parse(gzip.compress(content)) == parse(CLEAN)


def test_a_guessed_encoding_is_mentioned_once_and_can_be_named(run, parse, small_file, tmp_path):
    (tmp_path / "old.txt").write_bytes(b"Kim\nZo\xeb\nZo\xeb\n")
    _, _, err = run("parse", "-m", small_file, tmp_path / "old.txt")
    assert err.count("\n") == 1
    assert all(part in err for part in ("old.txt:2", "ambiguous", "--encoding"))
    assert parse(CLEAN.encode("mac-roman"), "--encoding", "mac-roman") == parse(CLEAN)
    records = parse(b"Zo\xeb\nKim slept", "--encoding", "utf-8")
    assert [record["status"] for record in records] == ["rejected", "parsed"]
    assert "in.txt:1: the line is not valid utf-8" in records[0]["error"]


def test_decomposed_accents_and_no_break_spaces_change_only_offsets(small):
    text = "Zoë saw the café 한글"
    odd = unicodedata.normalize("NFD", text).replace(" ", "\u00a0")
    clean, other = small.parse(text), small.parse(odd)
    assert other.analyses[0].udf == clean.analyses[0].udf
    words = [odd[ep.cfrom : ep.cto] for ep in other.mrs.rels if ep.carg]
    assert [unicodedata.normalize("NFC", word) for word in words] == ["Zoë", "café", "한글"]


def test_an_endless_line_is_passed_over_in_bounded_memory(parse, monkeypatch):
    monkeypatch.setattr(files, "MAX_LINE", 1000)
    records = parse("x" * 5000 + "\nKim slept\n")
    assert [(r["status"], len(r["text"])) for r in records] == [("rejected", 100), ("parsed", 9)]


def test_a_cut_gzip_file_gives_what_it_has_and_then_an_error(run, small_file, tmp_path):
    (tmp_path / "in.gz").write_bytes(gzip.compress("\n".join(sentences(900)).encode())[:-600])
    code, out, err = run("parse", "-m", small_file, tmp_path / "in.gz")
    assert (code, bool(out)) == (1, True)
    assert f"in.gz:{out.count(chr(10)) + 1}: cannot read the file" in err


def test_tagged_and_yy_tokens_give_what_the_text_does(parse):
    yy = '(1, 0, 1, <0:3>, 1, "Kim", 0, "null", "NNP" 1.0) (2, 1, 2, <4:9>, 1, "slept", 0, "null")'
    assert parse("Kim/NNP slept/VBD", "--input", "tagged") == parse("Kim slept")
    assert parse(yy, "--input", "yy") == parse("Kim slept")


@pytest.mark.parametrize(
    ("kind", "line", "cause"),
    [
        ("tagged", "Kim slept/VBD", "expected word/TAG"),
        ("yy", "Kim slept", "expected YY tokens"),
        ("yy", '(1, 0, 1, 1, "a", 0, "null") (2, 1, 2, broken)', "expected YY tokens"),
        ("yy", '(1, 0, 1, 1, "a", 0, "null") (2, 2, 3, 1, "b", 0, "null")', "a gap after vertex 1"),
        ("stage", "{", "Expecting"),
        ("stage", '{"text": "a", "tokens": [{"form": "a", "start": "0", "end": 1}]}', "offsets"),
    ],
)
def test_a_malformed_line_is_rejected_with_its_number(parse, kind, line, cause):
    _, record = parse(f"\n{line}", "--input", kind)
    assert (record["status"], record["text"]) == ("rejected", line)
    assert "in.txt:2: " in record["error"]
    assert cause in record["error"]


def test_a_profile_keeps_its_identifiers(run, small_file, profile):
    records = [json.loads(line) for line in run("parse", "-m", small_file, profile)[1].splitlines()]
    assert [(r["id"], r["text"]) for r in records] == [
        (str(n), t) for n, t in enumerate(sentences(400), 1)
    ]


def test_paragraphs_are_split_into_sentences(parse):
    records = parse("Mr. Kim slept. The dog\nbarked!\n\nA heading\n\nIt slept", "--split")
    assert [r["text"] for r in records] == [
        "Mr. Kim slept.",
        "The dog barked!",
        "A heading",
        "It slept",
    ]


@pytest.mark.parametrize(
    "stages", [["tokens"], ["supertags"], ["filter"], ["tokens", "supertags", "filter"]]
)
def test_a_run_in_stages_gives_what_one_run_does(output, trained_file, stages):
    staged = text = "\n".join([*sentences(20, 11), "", *scrambled(20, 12), "Kim zorps"])
    for number, stage in enumerate(stages):
        kind = "stage" if number else "text"
        staged = output(staged, "-m", trained_file, "--input", kind, "--stop-after", stage)
    assert output(staged, "-m", trained_file, "--input", "stage") == output(
        text, "-m", trained_file
    )


@pytest.mark.parametrize("code", ["de", "de-DE", "de_AT.UTF-8"])
def test_a_language_may_be_named_with_its_region(parse, code):
    text = "Er kam am 3. Oktober an. Sie ging."
    assert len(parse(text, "--split", "--language", code)) == 2 < len(parse(text, "--split"))


def test_an_unknown_language_gets_a_warning(run, small_file, tmp_path):
    (tmp_path / "in.txt").write_text("Kim slept.")
    code, _, err = run(
        "parse", "-m", small_file, tmp_path / "in.txt", "--split", "--language", "xx"
    )
    assert (code, "no rules for splitting the language xx" in err) == (0, True)


def test_splitting_keeps_a_citation_and_cuts_a_long_quotation(parse):
    cited = "Kim et al. [2011] saw the dog."
    long = [
        f"The {word} dog saw the old cat in the park with the telescope."
        for word in ("big", "old", "red")
    ]
    quoted = [f'Kim said: "{long[0]}', long[1], f'{long[2]}"']
    short = 'Sandy said "Stop. Sit." to the dog.'
    wanted = [cited, *quoted, short]
    assert [
        record["text"] for record in parse("\n\n".join([cited, " ".join(quoted), short]), "--split")
    ] == wanted


def zipped(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(name, "Kim slept")
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\nKim slept\n", "a PDF file"),
        (gzip.compress(b"%PDF-1.4\n"), "a PDF file"),
        (zipped("[Content_Types].xml"), "an Office document, such as docx"),
        (zipped("mimetype"), "an OpenDocument"),
        (zipped("a.txt"), "a zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Office document, such as doc "),
        (b"{\\rtf1\\ansi Kim slept}", "an RTF document"),
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (b"HEADWAY\0", "a Headway model"),
        (random.Random(0).randbytes(2000), "a binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_binary_file_is_refused_by_name(run, small_file, tmp_path, content, kind):
    (tmp_path / "in").write_bytes(content)
    for command in ("parse", "generate"):
        code, out, err = run(command, "-m", small_file, tmp_path / "in")
        assert (code, out) == (1, "") and f"in: this is {kind}" in err


@pytest.mark.parametrize("codec", [gzip, bz2, lzma])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_compressed_file_is_unpacked(parse, run, small_file, tmp_path, codec, encoding):
    text = "Kim slept\nthe dogs bark\n" * 3
    packed = codec.compress(text.encode(encoding))
    assert parse(packed) == parse(text)
    (tmp_path / "cut").write_bytes(packed[:-12])
    code, _, err = run("parse", "-m", small_file, tmp_path / "cut")
    assert code == 1 and "cannot read the file" in err


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("in", 'id,text\n1,"Kim slept, and so"\n2,Sandy slept\n', "CSV"),
        ("in", "id;text\r\n1;Kim slept\r\n", "CSV"),
        ("in.csv", "1,Kim slept\n", "CSV"),
        ("in", "1\tKim slept\n\n2\tSandy slept\n", "TSV"),
        ("in", '{"text": "Kim slept"}\n' * 5, "JSON lines"),
        ("in", "# text = Kim slept\n1\tKim" + "\t_" * 8 + "\n", "CoNLL-U"),
        ("in", "1\tKim" + "\t_" * 8 + "\n", "CoNLL-U"),
        ("in", "Kim, I think, slept\nSandy, too, slept\n", None),
        ("in", "Kim saw 1,000 dogs\nSandy saw 2,000 cats\n", None),
        ("in", "\tKim slept\n\tSandy slept\n", None),
    ],
)
def test_a_table_gets_one_warning(run, small_file, tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content.encode())
    code, out, err = run("parse", "-m", small_file, tmp_path / name)
    assert (code, len(out.splitlines())) == (0, content.count("\n"))
    assert re.findall("looks like (.*?),", err) == [kind] * bool(kind)


@pytest.mark.parametrize("text", ["Some sentence.", "Hello", "Yes and/or no", "Kim slept. " * 50])
def test_a_sentence_in_the_place_of_a_file_is_told_how(run, small_file, text):
    code, _, err = run("parse", "-m", small_file, text)
    assert code == 1 and f"echo {shlex.quote(text)} | headway parse" in err
    assert "echo" not in run("parse", "-m", small_file, "my sentences.txt")[2]
