"""`headway-ace`, driven by PyDelphin's own client."""

import json
import os
import re
import subprocess
import sys
import threading
import urllib.request
from wsgiref.simple_server import make_server

import falcon
import pytest
from delphin import ace, itsdb
from delphin.codecs import simplemrs
from delphin.web import server
from support import ACE, SCRIPTS, small_grammar

AMBIGUOUS = "Kim saw the dog in the park"


@pytest.fixture
def ask(small_file):
    def ask(texts, *arguments, tsdbinfo=True, **environment):
        settings = {"executable": ACE, "tsdbinfo": tsdbinfo, "env": os.environ | environment}
        with ace.ACEParser(small_file, list(arguments), **settings) as parser:
            return [parser.interact(text) for text in texts]

    return ask


def run(*arguments, text=""):
    return subprocess.run([ACE, *map(str, arguments)], input=text, capture_output=True, text=True)


def test_the_version_names_headway_and_satisfies_the_client():
    assert run("-V").stdout.startswith("Headway")
    assert ace._ace_version(ACE) >= (0, 9, 24)


@pytest.mark.parametrize("tsdbinfo", [True, False])
def test_both_protocols(ask, small, tsdbinfo):
    texts = [AMBIGUOUS, "the dogs barks", 'Kim "zorps\\ ; )(', "NOTE: Kim", "Kim slept"]
    responses = ask(texts, tsdbinfo=tsdbinfo)
    assert [len(response.results()) for response in responses] == [2, 0, 0, 0, 1]
    best = responses[-1].result(0)
    assert best.mrs() == small.parse("Kim slept").mrs
    assert best.derivation().entity == "subject-head"
    if tsdbinfo:
        assert best.tree() == ["S", ["NP", ["Kim"]], ["VP", ["slept"]]]
        assert [token.form for token in responses[-1].tokens("initial").tokens] == ["Kim", "slept"]
        assert responses[1]["error"].startswith("chart: ")
        assert responses[2]["error"] == 'lexicon: no entry for "zorps\\"'


@pytest.mark.parametrize("tsdbinfo", [True, False])
def test_fallbacks_are_opt_in_and_flagged(ask, tsdbinfo):
    texts = ["the dogs barks", "Kim z\\ <a>]", "Kim slept"]
    responses = ask(texts, tsdbinfo=tsdbinfo, HEADWAY_FALLBACK="1")
    assert [[w.split()[-1] for w in r["WARNINGS"]] for r in responses] == [
        ["repaired"],
        ["fragments"],
        [],
    ]
    assert {"z\\", "<a>]"} < {ep.carg for ep in responses[1].result(0).mrs().rels}


def test_options(ask):
    assert len(ask([AMBIGUOUS], "-1")[0].results()) == 1
    assert [len(r.results()) for r in ask(["the dog", "Kim slept"], "-r", "root-np")] == [1, 0]
    assert "the limit is 3" in ask([AMBIGUOUS], "--max-words", "3", "--timeout", "5")[0]["error"]
    yy = '(1, 0, 1, <0:3>, 1, "Kim", 0, "null") (2, 1, 2, <4:9>, 1, "slept", 0, "null")'
    assert ask([yy], "-y")[0].result(0).mrs() == ask(["Kim slept"])[0].result(0).mrs()

    tree = ask(["Kim slept"], "--rooted-derivations", "--udx")[0].result(0).derivation()
    subject, verb = tree.daughters[0].daughters
    assert (tree.entity, subject.type, verb.type) == ("root", "name", None)
    assert (subject.is_head(), verb.is_head()) == (False, True)
    assert ask(["Kim slept"], "--udx=all")[0].result(0).derivation().type == "subject-head-phrase"


@pytest.mark.parametrize("mode", [[], ["-T"], ["--tsdb-stdout", "--tsdb-notes"]])
def test_every_line_gets_one_whole_reply(small_file, mode):
    *replies, rest = run("-g", small_file, *mode, text="\nKim slept\n \n\x0c\nzorp").stdout.split(
        "\n\n\n"
    )
    assert (len(replies), rest) == (5, "")
    assert all(reply.strip() and "\n\n" not in reply for reply in replies)
    assert ("subject-head" in replies[1]) == (mode != ["-T"])


def test_transfer_is_refused_by_name(small_file, small):
    with ace.ACETransferer(small_file, executable=ACE) as transferer:
        response = transferer.interact(small.parse("Kim slept").analyses[0].simplemrs)
    assert (response.results(), "transfer" in response["ERRORS"][0]) == ([], True)


def test_compile_then_process_then_edm(tmp_path, profile):
    model, target = tmp_path / "small.dat", tmp_path / "parsed"
    ace.compile(small_grammar(tmp_path / "grammar"), model, executable=ACE)
    delphin = [sys.executable, str(SCRIPTS / "delphin")]
    subprocess.run([*delphin, "mkprof", "-q", "-s", profile, target], check=True)
    (target / "relations").write_text(
        (target / "relations").read_text() + "\nrun:\n  run-id :integer :key\n"
    )
    subprocess.run(
        [*delphin, "process", "-g", model, "--executable", ACE, "-o=-1", target], check=True
    )
    assert len(itsdb.TestSuite(target)["result"]) == 400
    scores = subprocess.run(
        [*delphin, "edm", profile, target], capture_output=True, text=True, check=True
    )
    assert 0.95 < float(scores.stdout.split()[-1]) < 1


def test_the_web_server(small_file):
    api = falcon.App()
    server.configure(api, parser=server.ParseServer(small_file, executable=ACE))
    with make_server("127.0.0.1", 0, api) as httpd:
        threading.Thread(target=httpd.handle_request, daemon=True).start()
        url = f"http://127.0.0.1:{httpd.server_port}/parse?input=Kim+slept&eds=json"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
            answer = json.load(response)
    assert answer["readings"] == 1
    assert "_sleep_v_1" in {node["label"] for node in answer["results"][0]["eds"]["nodes"].values()}


def test_the_first_command_in_aces_manual(small_file):
    done = run("-g", small_file, "-1Tf", text=f"{AMBIGUOUS}\nzorp\n")
    parsed, skipped, _ = done.stdout.split("\n\n\n")
    first, *mrs = parsed.splitlines()
    assert (first, skipped) == (f"SENT: {AMBIGUOUS}", "SKIP: zorp")
    assert len(mrs) > len(simplemrs.decode("\n".join(mrs)).rels) == 8
    assert 'NOTE: lexicon: no entry for "zorp"' in done.stderr
    assert re.findall(r"NOTE: (\d) readings, added", done.stderr) == ["1", "0"]
    assert re.search(r"NOTE: parsed 1 / 2 sentences, avg \d+k, time [\d.]+s\n$", done.stderr)


def test_options_for_the_shell(small_file):
    def out(*options):
        return run("-g", small_file, *options, text=f"{AMBIGUOUS}.\n").stdout

    assert out("-R") == ""
    assert out("-q") == out().partition("\n")[2]
    assert out("-E").strip() == AMBIGUOUS
    assert out("--rooted-derivation") == out("--rooted-derivations") != out()
    shares = re.findall(r"probability = (.*)", out("--show-probability"))
    assert sum(map(float, shares)) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "options",
    ["--ubertagging", "--pcfg", "--ubertagging 0.001", "--pcfg=x", "-L a_rule", "-p -X", "--udx"],
)
def test_no_option_swallows_the_input_file(small_file, tmp_path, options):
    (tmp_path / "in.txt").write_text("Kim slept\n")
    done = run("-g", small_file, *options.split(), tmp_path / "in.txt")
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "SENT: Kim slept")


@pytest.mark.parametrize("option", ["-l", "-O", "--itsdb-forest", "--transfer-config=x"])
def test_what_headway_cannot_do_is_refused_by_name(small_file, option):
    done = run("-g", small_file, option)
    assert (done.returncode, f"({option.partition('=')[0]})" in done.stderr) == (1, True)


def test_stems_with_their_rules(ask):
    yy = '(1, 0, 1, 1, "Kim", 0, "null") (2, 1, 2, 1, "sleep" "slept", 0, "past")'
    assert [len(ask([yy], *flags)[0].results()) for flags in (["-y"], ["-y", "--yy-rules"])] == [
        0,
        1,
    ]
