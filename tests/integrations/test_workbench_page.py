import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait
from support import SCRIPTS, SHARED, client_of, lacking, serving, wait_for

import headway
from headway.integrations import server
from headway.treebank.profiles import read_gold
from headway.workbench.treebanking import Treebank

HOSTILE = "Kim <img/src=x> saw & $100% slept"
ACCEPT = {"item": "1", "decisions": "[]"}


@pytest.fixture
def treebank(tmp_path):
    (tmp_path / "suite.txt").write_text(f"Kim saw the dog in the park\n{HOSTILE}\n")
    return Treebank(tmp_path / "suite.txt")


@pytest.fixture
def api(small, treebank):
    application = server.application(small, treebank=treebank)
    with client_of(application, headers={"Host": "localhost:8000"}) as client:
        yield client


def test_only_the_page_itself_may_write(api, small, treebank):
    for headers in (
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        {"Origin": "http://localhost:8001"},
        {"Host": "example.org", "Origin": "http://example.org"},
        {"Host": "localhost.example.org"},
    ):
        for route in ("/accept", "/reject", "/item"):
            assert api.post(route, json=ACCEPT, headers=headers).status_code == 403
    assert api.get("/accept", params=ACCEPT).status_code == 405
    with client_of(server.application(small)) as plain:
        assert plain.post("/accept", json=ACCEPT).status_code == 404
    assert treebank.item("1").verdict == "open"
    own = {"Origin": "http://localhost:8000"}
    assert api.post("/accept", json=ACCEPT, headers=own).json() == {"next": "2"}


@pytest.mark.parametrize(
    ("route", "parameters"),
    [
        *(
            ("/item", {"decisions": text})
            for text in ("{", "[1]", "[[0,1]]", "[[2,1,[]]]", "[[0,1,[3]]]")
        ),
        ("/item", {"item": "9"}),
        ("/item", {"span": "3"}),
        ("/accept", {"item": "1"}),
        ("/accept", {"item": "1", "decisions": "[[1,3,[],false,true]]"}),
        ("/accept", {"item": "1", "decisions": "[[1,300,[],false,true]]"}),
        ("/chart", {"input": "Kim slept", "edges": "x"}),
        ("/lookup", {"name": "nosuch"}),
        ("/export", {"input": "Kim slept", "file": "x"}),
    ],
)
def test_a_bad_request_is_explained(api, route, parameters):
    response = api.post(route, json=parameters)
    assert (response.status_code, bool(response.json()["description"])) == (400, True)


def test_text_stays_text_in_every_view_and_export(api):
    for route, parameters in (("/item", {"item": "2"}), ("/chart", {"span": "0-1", "edges": "0"})):
        html = api.post(route, json={"input": HOSTILE, **parameters}).json()["html"]
        assert "&lt;img" in html and "<img" not in html

    def export(file, text=HOSTILE):
        return api.post("/export", json={"input": text, "file": file}).json()["text"]

    for file in ("tree.svg", "dmrs.svg"):
        assert "<img/src=x>" in " ".join(ElementTree.fromstring(export(file)).itertext())
    assert r"\emph{\$100\%}" in export("tree.tex")
    assert r"\depedge{3}{2}{ARG1/NEQ}" in export("dmrs.tex", "the dog barks")


def test_words_keep_their_own_case():
    html = headway.load().parse("The FBI met McKay.")._repr_html_()
    assert all(f'hw-form">{word}<' in html for word in ("The", "FBI", "McKay"))


def press(browser, *keys):
    for key in keys:
        wait_for(browser, "main[aria-busy=false]")
        browser.find_element("tag name", "body").send_keys(key)
    wait_for(browser, "main[aria-busy=false]")


def text_of(browser, selector):
    return browser.execute_script(
        "return document.querySelector(arguments[0])?.innerText", selector
    )


def wait_until_shown(browser, selector, text):
    WebDriverWait(browser, 30, 0.05).until(lambda b: text in (text_of(b, selector) or ""))


def test_finding_a_clash_in_the_chart_and_looking_it_up(small_file, browser):
    with serving("serve", "-m", small_file) as url:
        browser.get(f"{url}?tab=chart&input=the+dogs+barks")
        wait_until_shown(browser, "#verdict", "0 roots")
        for span, rule in (("0-2", "specifier-head"), ("2-3", "singular-present")):
            wait_for(browser, f'#chart [data-set="span={span}"]')[0].click()
            wait_until_shown(browser, "#edges", rule)
            row = next(row for row in wait_for(browser, "#edges li") if rule in row.text)
            row.find_element("tag name", "button").click()
            wait_for(browser, "#edges [aria-pressed=true]")
        Select(wait_for(browser, "select")[0]).select_by_visible_text("subject-head")
        wait_until_shown(browser, ".clash", "pl is from plural, at english.tdl:")
        browser.find_element("link text", "plural").click()
        wait_until_shown(browser, ".tdl", "%suffix (* s)")
        browser.back()
        wait_for(browser, ".clash")


def test_examples_zoom_and_a_phones_width(browser):
    with serving("serve") as url:
        browser.get(url)
        wait_for(browser, "#examples button")[-1].click()
        wait_for(browser, '[data-set="dmrs=1"]')[0].click()
        wait_until_shown(browser, "[data-set='dmrs=1'][aria-pressed=true]", "DMRS")
        assert "TOP" in wait_for(browser, "svg")[0].text
        phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        overflow = (
            "const e = document.querySelector(arguments[0]); return e.scrollWidth > e.clientWidth"
        )
        try:
            assert [browser.execute_script(overflow, e) for e in ("html", ".hw-scroll")] == [
                False,
                True,
            ]
            browser.find_element("css selector", '[data-zoom="0"]').click()
            assert not browser.execute_script(overflow, ".hw-scroll")
        finally:
            browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_whole_loop_with_a_matrix_grammar(browser, tmp_path):
    if not (source := SHARED / "matrix/wh-eng-dev").is_dir():
        lacking("the Matrix grammars in ../shared")
    shutil.copytree(source, tmp_path / "g", copy_function=shutil.copyfile)
    config, lexicon = tmp_path / "g/ace/config.tdl", tmp_path / "g/lexicon.tdl"
    texts = [f"the {noun} chase the dogs in the house" for noun in ("cats", "dogs")]
    (tmp_path / "suite.txt").write_text(
        "\n".join([*texts, "*sleep who?", "the cats sleep", "the birds sleep"])
    )

    def headway_(*arguments):
        return subprocess.run(
            [SCRIPTS / "headway", *arguments], cwd=tmp_path, capture_output=True, text=True
        )

    with serving("treebank", "-m", config, tmp_path / "suite.txt") as url:
        browser.get(url)
        wait_until_shown(browser, "#remaining", "analyses remain")
        at_first = text_of(browser, "#remaining")
        press(browser, "n")
        assert text_of(browser, "#remaining") != at_first
        press(browser, "u")
        assert text_of(browser, "#remaining") == at_first
        # Choose the span "the dogs in the house" by keyboard, and accept its first discriminant.
        press(browser, *[Keys.RIGHT] * 4, *[Keys.SHIFT + Keys.RIGHT] * 4)
        assert "“the dogs in the house”" in text_of(browser, "#treebank .narrow h3")
        press(browser, "y", "a")
        wait_until_shown(browser, "#tally", "1 accepted")
        # Do the same with the mouse.
        for vertex in (3, 7):
            wait_for(browser, f'[data-vertex="{vertex}"]')[0].click()
            wait_for(browser, f'[data-vertex="{vertex}"][aria-pressed=true]')
        wait_for(browser, "#discriminants .yes")[0].click()
        wait_for(browser, "#decisions li")
        wait_for(browser, "[data-save=accept]")[0].click()
        wait_until_shown(browser, "#tally", "2 accepted")
        press(browser, "r", "a")
        wait_until_shown(browser, "#remaining", 'no entry for "birds"')

        entry = '{} := {} & [ STEM < "{}" >, SYNSEM.LKEYS.KEYREL.PRED "_{}_rel" ].\n'
        with lexicon.open("a") as file:
            file.write(entry.format("bird", "common-noun-lex", "bird", "bird_n"))
        wait_until_shown(browser, "#remaining", "1 analysis remains")
        press(browser, "a")
        wait_until_shown(browser, "#tally", "4 accepted, 1 rejected, 0 open")

    assert [" 3 8 " in gold.udf for gold in read_gold(tmp_path / "suite")] == [
        True,
        True,
        False,
        False,
    ]
    with lexicon.open("a") as file:
        file.write(entry.format("sleep_2", "itr-verb-lex", "sleep", "sleep_v_2"))
    lexicon.write_text(lexicon.read_text().replace("_chase_v_rel", "_pursue_v_rel"))
    updating = headway_("update", "-m", config, "suite", "-o", "updated")
    assert "5 items: 2 settled, 2 ambiguous again, 1 rejected before." in updating.stdout
    comparing = headway_("compare", "suite", "updated", "-f", "jsonl")
    records = map(json.loads, comparing.stdout.splitlines())
    assert comparing.returncode == 1
    assert [record["id"] for record in records if record["table"] == "changes"] == ["1", "2"]
    assert headway_("compile", config, "-o", "g.hw").returncode == 0
    assert headway_("train", "-m", "g.hw", "updated", "-o", "trained.hw").returncode == 0
    best = headway.load(tmp_path / "trained.hw").parse("the dogs chase the cats in the house")
    assert " 3 8 " in best.analyses[0].udf
