import csv
import gzip
import html
import io
import json
import random
import re

import pytest

import headway

WORDS = ["dogs", "café", "naïve", "r&d", "a<b", "x𝒳", "slept", "here", "it's", "2*3"]


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(headway.documents(path, **options))

    return read


def texts(sentences):
    return [sentence.error or sentence.text for sentence in sentences]


def random_document(kind, rng):
    """Return its source, and each sentence with the line, start and end that it was given."""
    newline = rng.choice(["\n", "\r\n", "\r"])
    escape = {"txt": str, "html": html.escape, "md": lambda w: re.sub(r"([*<&])", r"\\\1", w)}[kind]
    inner = {
        "txt": ["{}"],
        "html": ["{}", "<b>{}</b>", '<a href="dogs>here">{}</a>', "{}<!-- slept -->"],
        "md": ["{}", "*{}*", "[{}](dogs/here)", "**{}**", "<span>{}</span>"],
    }[kind]
    source, expected = "", []
    for _ in range(rng.randint(1, 4)):
        source += "<p class='x'>" * (kind == "html")
        for _ in range(rng.randint(1, 3)):
            start, words = len(source), rng.choices(WORDS, k=rng.randint(1, 6))
            source += "The"
            for word in words:
                source += rng.choice([" ", "  ", newline]) + rng.choice(inner).format(escape(word))
                # A comment or a tag at the start of a line would begin a block of HTML.
                source = source.replace(f"{newline}<span>", " " * len(newline) + "<span>")
            source += " left."
            line = source.count(newline, 0, start) + 1
            expected.append((" ".join(["The", *words, "left."]), line, start, len(source)))
            source += " "
        source += "</p>" * (kind == "html") + newline * 2
    return source, expected


@pytest.mark.parametrize("kind", ["txt", "md", "html"])
def test_each_sentence_points_to_where_it_was_written(read, kind):
    for seed in range(60):
        source, expected = random_document(kind, random.Random(seed))
        found = read(f"a.{kind}", source)
        assert [(s.text, s.line, s.start, s.end) for s in found] == expected, seed


def test_plain_text_has_headings_lists_and_wrapped_lines(read):
    source = (
        "Notes on the Budget\nThe board met on Monday and passed a well-\nknown plan in May\n"
        "12. It was late.\n\nTo do\n=====\n- Buy milk\n- Call the bank\n  before noon\n1) Rest\n"
    )
    assert texts(read("a.txt", source)) == [
        "Notes on the Budget",
        "The board met on Monday and passed a well-known plan in May 12.",
        *("It was late.", "To do", "Buy milk", "Call the bank before noon", "Rest"),
    ]


def test_markdown_keeps_only_its_prose(read):
    source = (
        "---\ntitle: Hidden\n---\n# A *title*\n\n"
        "- [x] One item\n  - Inner item\n\n```\ncode()\n```\n\n"
        "    indented()\n\n| Name | Deed |\n|---|---|\n| Kim | She ran `make` |\n\n"
        "> Quoted ![picture](a.png)text ~~not~~ stays.[^1]\n\n<script>\nhidden()\n</script>\n\n"
        "<div>Some HTML</div>\n\n[^1]: A note.\n"
    )
    assert texts(read("a.md", source)) == [
        *("A title", "One item", "Inner item", "Name", "Deed", "Kim", "She ran make"),
        *("Quoted text stays.", "Some HTML", "A note."),
    ]


def test_html_keeps_only_its_prose(read):
    source = (
        "<!DOCTYPE html><html><head><title>Site</title><style>p {}</style></head><body>"
        "<nav><ul><li>Home<li>About</ul></nav><div role=navigation><div>Up</div>Down</div>"
        "<h1>News</h1><script>if (a<b) x('<p>no</p>')</script><p>AT&T fell&nbsp;5&#37;<br>today"
        "<pre>code()</pre><ul><li>One<li>Two</ul><table><tr><td>Left<td>Right</table>"
        "<span hidden>Secret</span><p>A<br><br>B"
    )
    expected = ["News", "AT&T fell 5% today", "One", "Two", "Left", "Right", "A", "B"]
    assert texts(read("a.html", source)) == expected
    assert texts(read("no-extension", source)) == expected


@pytest.mark.parametrize("name", ["a.csv", "semicolons.csv", "a.tsv", "a.jsonl"])
def test_a_cell_has_offsets_of_its_own_and_the_rest_of_its_row(read, name):
    rows = [{"who": "Kim", "note": 'It rained;\n"we" left, sadly. Lee stayed.'}]
    rows += [{"who": "Lee", "note": ""}, {"who": "Jo", "note": " Fine."}]
    if name.endswith("jsonl"):
        source = "".join(json.dumps(row) + "\n" for row in rows)
    else:
        delimiter = {"a.csv": ",", "a.tsv": "\t"}.get(name, ";")
        writer = csv.DictWriter(written := io.StringIO(), ["who", "note"], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
        source = "\ufeff" + written.getvalue()
    first, last = (1, 3) if name.endswith("jsonl") else (2, 5)
    assert [
        (s.text, s.line, s.start, s.end, s.columns) for s in read(name, source, column="note")
    ] == [
        ('It rained; "we" left, sadly.', first, 0, 28, {"who": "Kim"}),
        ("Lee stayed.", first, 29, 40, {"who": "Kim"}),
        ("Fine.", last, 1, 6, {"who": "Jo"}),
    ]


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("a.csv", 'id,text\n1,"Open.\n2,Fine.\n', "a.csv:2: the quotation marks"),
        ("a.csv", "id,text\n1,One, two.\n2,Fine.\n", "a.csv:2: the row has 3 cells"),
        ("a.jsonl", '{"text": \n{"text": "Fine."}\n', "a.jsonl:1: this is not JSON"),
        ("a.jsonl", '{"text": 5}\n{"text": "Fine."}\n', "a.jsonl:1: the field text is not"),
        ("a.conllu", "1\tshort\n\n# text = Fine.\n", "a.conllu:1: a row of CoNLL-U"),
    ],
)
def test_a_bad_row_is_named_and_spoils_no_other(read, name, source, cause):
    bad, good = texts(read(name, source))
    assert (cause in bad, good) == (True, "Fine.")


@pytest.mark.parametrize("above", ["sep=;\n", "Report, May;;\n\n", "# From: Kim\n"])
def test_a_header_may_be_below_a_title(read, above):
    (found,) = read("a.csv", f"{above}id;Text\n1;One, two.\n")
    assert (found.text, found.columns) == ("One, two.", {"id": "1"})


def test_a_single_column_needs_no_name(read):
    with pytest.warns(headway.GuessWarning, match="a.csv:1: taking this line as the name"):
        assert texts(read("a.csv", "Remarks\nOne, two.\n")) == ["One, two."]


def test_a_quotation_mark_in_tsv_may_be_only_text(read):
    source = 'id\ttext\n1\t"Go," he said\n2\t"Stay\n3\tFine.\n'
    assert texts(read("a.tsv", source)) == ['"Go," he said', '"Stay', "Fine."]


def test_a_table_without_the_column_says_which_it_has(read):
    (unnamed,), (wrong,) = read("a.csv", "a,b\n1,2\n"), read("a.csv", "a,b\n1,2\n", column="c")
    assert unnamed.error.endswith("with --column; the columns are a, b")
    assert "a.csv:1: there is no column c" in wrong.error


def test_conllu_gives_its_text_or_else_its_forms(read):
    def row(number, form, last="_"):
        return "\t".join([number, form, *"_" * 7, last]) + "\n"

    source = f"# text = We left.\n{row('1', 'We')}\n" + row("1", "I") + row("2-3", "can't")
    source += row("2", "ca") + row("3", "n't") + row("4", "go", "SpaceAfter=No") + row("5", ".")
    first, second = read("a.conllu", source)
    assert (source[first.start : first.end], second.text, second.line) == (
        "We left.",
        "I can't go.",
        4,
    )


def test_with_one_per_line_nothing_is_split_or_joined(read):
    found = read("a.txt", "One. Two\r\n\r\n  three  four \r\n", one_per_line=True)
    assert [(s.text, s.line, s.start, s.end) for s in found] == [
        ("One. Two", 1, 0, 8),
        ("three  four", 3, 14, 25),
    ]


def test_a_folder_is_read_in_order_and_a_bad_file_does_not_stop_it(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / ".git").mkdir()
    files = {"b.pdf": b"%PDF-1.4", "a.md.gz": gzip.compress(b"# One"), "sub/c.txt": b"Two"}
    for name, data in (files | {".git/x.txt": b"No", "logo.png": b"\x89PNG"}).items():
        (tmp_path / name).write_bytes(data)
    with pytest.warns(headway.GuessWarning, match="passed over .*logo.png"):
        one, bad, two, missing = headway.documents([tmp_path, tmp_path / "missing.txt"])
    assert (one.text, two.text, two.source) == ("One", "Two", str(tmp_path / "sub/c.txt"))
    assert "b.pdf: this is a PDF file" in bad.error
    assert "cannot read" in missing.error


def test_a_place_goes_through_every_stage(read, trained):
    sentences = read("a.md", "# Title\n\n*Kim* slept\n\n" + "long " * 2000)
    staged = [headway.Sentence.from_dict(trained.supertag(s).to_dict()) for s in sentences]
    for given in (sentences, staged):
        places = [(r.source, r.line, r.start, r.end) for r in trained.pipe(given)]
        assert places == [(s.source, s.line, s.start, s.end) for s in sentences]
        assert [place[1] for place in places] == [1, 3, 5]
    assert trained.parse("Kim slept").source is None
