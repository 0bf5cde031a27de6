"""Reports and drawings, as data and as a real browser builds them."""

import json
import re
import subprocess
from html.parser import HTMLParser

import pytest
from support import needs, small_grammar

import headway

HOSTILE = "Kim <script>alert</script> <img/src=x> &amp slept"
TEXT = f"the dogs barks\nKim saw the dog in the park\n\n{HOSTILE}"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data.strip())

    def count(self, name):
        return sum(
            name in (tag, *attributes.get("class", "").split()) for tag, attributes in self.elements
        )


@pytest.fixture
def browse(tmp_path):
    needs("chromium")

    def browse(path):
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        flags += [
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={tmp_path / 'browser'}",
        ]
        command = ["chromium", *flags, "--dump-dom", path.as_uri()]
        page = Page(
            subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
        )
        assert page.count("script") == page.count("img") == 0
        assert not any({"src", "href"} & attributes.keys() for _, attributes in page.elements)
        return page

    return browse


def test_the_drawing_has_trees_and_arcs_and_marks_the_repair(output, browse, tmp_path):
    output(TEXT, "-f", "html", "-o", tmp_path / "page.html")
    page = browse(tmp_path / "page.html")
    assert (page.count("section"), page.count("svg"), page.count("hw-repaired-node")) == (4, 3, 1)
    assert {HOSTILE, "<script>alert</script>", "subject-head", "ARG2", "_see_v_1"} <= set(
        page.texts
    )


def test_jupyter_gets_the_same_drawing(small):
    page = Page(small.parse(HOSTILE)._repr_html_())
    assert (page.count("svg"), page.count("script"), HOSTILE in page.texts) == (1, 0, True)


def test_a_report_counts_what_happened(output, trained_file, tmp_path):
    output(TEXT, "-m", trained_file, "--report", tmp_path / "report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    statuses = {row["status"]: row["sentences"] for row in report["status"]}
    assert statuses == {"parsed": 1, "repaired": 1, "fragments": 1, "no_parse": 0, "rejected": 1}
    assert report["sequences"] == [{"tried": 1, "sentences": 1}]
    assert report["overridden_paths"] == [{"path": "CONT.HOOK.INDEX.NUM", "count": 1}]
    assert {"word": "&amp", "count": 1} in report["unknown_words"]
    assert sorted(row["id"] for row in report["slowest"]) == ["1", "2", "4"]
    assert [row["sentences"] for row in report["lengths"]] == [3]
    assert report["cache"][0]["look_ups"] > 0
    *stages, total = report["stages"]
    assert total["mean_ms"] == pytest.approx(sum(row["mean_ms"] for row in stages), abs=0.01)
    assert 0 < total["p50_ms"] <= total["p90_ms"] <= total["max_ms"]


def test_each_command_writes_a_report_page(run, output, browse, trained_file, profile, tmp_path):
    output(TEXT, "--report", tmp_path / "parse.html")
    run(
        "compile",
        small_grammar(tmp_path / "g"),
        "-o",
        tmp_path / "m",
        "--report",
        tmp_path / "compile.html",
    )
    run("evaluate", "-m", trained_file, profile, "--report", tmp_path / "evaluate.html")
    for name, wanted in {"parse": HOSTILE, "compile": "Expanding types", "evaluate": "EDM"}.items():
        page = browse(tmp_path / f"{name}.html")
        assert wanted in page.texts
        assert page.count("rect") >= 4


@pytest.mark.parametrize("text", ["Hello world!", "The report, which nobody had read, was leaked."])
def test_the_arcs_keep_the_words_in_order_and_their_ends_apart(text):
    html = headway.load().parse(text)._repr_html_()
    words = re.findall(r'class="hw-word" x="(\d+)"[^>]*>([^<]*)', html)
    assert "".join(word for _, word in sorted(words, key=lambda w: int(w[0]))).replace(
        " ", ""
    ) == text.replace(" ", "")
    heads = re.findall(r'hw-head" d="M(\d+)', html)
    assert len(set(heads)) == len(heads) > 0
