import asyncio
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.parse import urlsplit

import pytest
from delphin.tokens import YYTokenLattice
from delphin.web import client
from selenium import webdriver
from selenium.webdriver.common.by import By
from support import client_of, serving, wait_for

from headway import HeadwayError
from headway.integrations import requests, server

AMBIGUOUS = "Kim saw the dog in the park"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
JSON = {"Content-Type": "application/json"}
HOSTILE = 'Kim <img/src=x/onerror=alert(1)> "><b>bold</b> slept'


@pytest.fixture(scope="module")
def url(trained_file):
    with serving("serve", "-m", trained_file) as address:
        yield address


@pytest.fixture
def api(trained):
    with client_of(server.application(trained)) as client:
        yield client


def test_pydelphins_client(url, trained):
    assert urlsplit(url).hostname == "127.0.0.1"
    forms = dict.fromkeys(("derivation", "mrs", "eds", "dmrs", "tokens"), "json")
    response = client.parse(AMBIGUOUS, server=url, params={"results": 5, **forms})
    best, wanted = response.result(0), trained.parse(AMBIGUOUS)
    assert (response["status"], response["readings"], best.mrs()) == ("parsed", 2, wanted.mrs)
    assert (best.derivation().entity, len(best.eds().nodes), len(best.dmrs().nodes)) == (
        "root",
        8,
        8,
    )
    assert [token.form for token in response.tokens("initial").tokens] == AMBIGUOUS.split()
    assert client.parse("the dogs barks", server=url)["status"] == "repaired"
    generated = client.generate(client.parse("Kim sleeps", server=url).result(0)["mrs"], server=url)
    assert generated.result(0)["surface"] == "Kim sleeps"


@pytest.mark.parametrize(
    ("path", "request_", "status", "cause"),
    [
        ("/parse", {}, 400, "input is missing"),
        ("/parse", {"params": {"input": "a", "results": "-1"}}, 400, "results must be"),
        ("/parse", {"params": {"input": "a", "mrs": "latex"}}, 400, "mrs must be"),
        ("/parse", {"params": {"input": ["a", "b"]}}, 400, "one string"),
        ("/parse", {"json": {"input": "a " * 3000}}, 413, "the limit is 5000"),
        ("/parse", {"json": [1]}, 400, "JSON object"),
        ("/parse", {"content": "{", "headers": JSON}, 400, "JSON"),
        ("/generate", {"params": {"input": "Kim"}}, 400, "not an MRS"),
        ("/generate", {"json": {"input": '{"top": 1, "relations": []}'}}, 400, "not an MRS"),
        ("/parse?input=caf%E9", {}, 400, "not UTF-8: see the byte %E9"),
        ("/parse", {"content": b"input=caf\xe9", "headers": FORM}, 400, "not UTF-8"),
        ("/parse", {"content": "[" * 100_000, "headers": JSON}, 400, "too deeply"),
        (
            "/parse",
            {"content": "a", "headers": {"Content-Type": "text/csv"}},
            415,
            "a form or JSON",
        ),
        ("/parse?input=a&tokens=latex", {}, 400, "tokens must be json, yy"),
        ("/parse?input=a&generics=null", {}, 400, "support generics=null"),
        ("/parse?input=a&filter=_q", {}, 400, "support filter=_q"),
    ],
)
def test_a_bad_request_is_told_why(api, path, request_, status, cause):
    response = api.post(path, **request_)
    assert (response.status_code, cause in response.json()["description"]) == (status, True)


def test_any_code_point_comes_back(api):
    response = api.post("/parse", content='{"input": "Kim \\ud800"}', headers=JSON)
    assert response.json()["input"] == "Kim \ud800"


def test_a_form_may_have_raw_utf_8(api):
    response = api.post("/parse", content="input=Zoë+sl%C3%A9pt", headers=FORM)
    assert response.json()["input"] == "Zoë slépt"


@pytest.mark.parametrize("path", ["/", "/page.js", "/parse?input=Kim"])
def test_head(api, path):
    response = api.head(path)
    assert (response.status_code, response.content) == (200, b"")


def test_explaining_keeps_within_the_time_limit(api, trained, monkeypatch):
    limits, parse = [], trained.parse
    monkeypatch.setattr(
        trained, "parse", lambda *a, **k: limits.append(k["timeout"]) or parse(*a, **k)
    )
    assert api.get("/explain?input=the+dogs+barks").status_code == 200
    assert len(limits) == 3 and sum(limits) == pytest.approx(server.SECONDS)


def test_the_parameters_of_the_wiki(api):
    def answer(more):
        return api.get(f"/parse?input={AMBIGUOUS}&generics=all&{more}").json()

    for properties, has_them in (("json", True), ("null", False)):
        (result,) = answer(f"mrs=simple&eds=json&properties={properties}")["results"]
        assert ["TENSE" in str(result[name]) for name in ("mrs", "eds")] == [has_them] * 2
    assert [answer(f"results=5&analyses={n}")["readings"] for n in (1, 100)] == [1, 2]
    tokens = YYTokenLattice.from_string(answer("tokens=yy")["tokens"]["initial"]).tokens
    assert [(t.form, t.pos[0][0]) for t in tokens[:2]] == [("Kim", "m"), ("saw", "w")]
    (top,) = answer("derivation=json")["results"][0]["derivation"]["daughters"]
    assert [node["label"] for node in (top, *top["daughters"])] == ["S", "NP", "VP"]


@pytest.mark.parametrize(
    ("origins", "allowed"),
    [([], None), (["http://a.test/"], "http://a.test"), (["http://b.test"], None), (["*"], "*")],
)
def test_other_origins_only_when_asked(trained, origins, allowed):
    origin = {"Origin": "http://a.test"}
    with client_of(server.application(trained, origins=origins), headers=origin) as api:
        responses = [api.get("/parse?input=Kim"), api.get("/parse"), api.options("/parse")]
    assert [r.headers.get("access-control-allow-origin") for r in responses] == [allowed] * 3
    assert ("POST" in responses[2].headers.get("access-control-allow-methods", "")) == bool(allowed)


def test_a_full_queue_answers_503(trained, monkeypatch):
    has_started, may_end = threading.Event(), threading.Event()
    monkeypatch.setattr(
        server.web_api, "parse_response", lambda *_: has_started.set() or may_end.wait(60)
    )
    application = server.application(trained, server.Queue(1, 0))
    with client_of(application) as api, ThreadPoolExecutor(1) as pool:
        first = pool.submit(api.get, "/parse?input=Kim")
        has_started.wait(60)
        refused, page = api.get("/parse?input=Kim"), api.get("/")
        may_end.set()
        responses = [refused, page, first.result(), api.get("/parse?input=Kim")]
    assert [response.status_code for response in responses] == [503, 200, 200, 200]
    assert refused.headers["retry-after"] == "1"


def test_requests_that_wait_for_the_same_work_run_together():
    queue, batches = server.Queue(1, 10), []

    def work(sign, numbers):
        batches.append(numbers)
        return [sign / number for number in numbers]

    plus, minus = partial(work, 1), partial(work, -1)
    asked = [(plus, 2), (plus, 1), (minus, 2), (plus, 4), (minus, 0), (plus, 8)]

    async def ask():
        answers = (queue.together(*each) for each in asked)
        return await asyncio.gather(*answers, return_exceptions=True), await queue.alone(int)

    answers, later = asyncio.run(ask())
    assert batches == [[2], [1, 4, 8], [2, 0]]
    assert ([answers[0], *answers[1::2]], later) == ([0.5, 1, 0.25, 0.125], 0)
    assert all(isinstance(answer, ZeroDivisionError) for answer in answers[2::2])


def test_a_body_in_chunks_and_a_long_address(api):
    def post(*chunks):
        return api.post("/parse", content=iter(chunks), headers=JSON).status_code

    assert post(b'{"input": ', b'"Kim slept"}') == 200
    assert post(b'{"input": "Kim slept"', b" " * server.MAX_BYTES, b"}") == 413
    with socket.create_connection((api.base_url.host, api.base_url.port)) as long:
        long.sendall(b"GET /parse?input=Kim&unused=%b HTTP/1.1\r\nHost: x\r\n\r\n" % (b"x" * 10**5))
        assert b" 200 " in long.recv(100)


def test_a_client_that_breaks_off_is_not_logged(api, caplog):
    for request in (
        b"POST /parse HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n{",
        b"GET /parse?input=a b HTTP/1.1\r\n\r\n",
    ):
        with socket.create_connection((api.base_url.host, api.base_url.port)) as broken:
            broken.sendall(request)
            broken.shutdown(socket.SHUT_WR)
            broken.recv(1000)
    assert (api.get("/parse?input=Kim").status_code, caplog.text) == (200, "")


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        (b"", b""),
        (b"GET /parse?input=Kim HTT", b""),
        (b"POST /parse HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n{", b"HTTP/1.1 408"),
    ],
)
def test_a_client_that_stalls_is_given_up(trained, monkeypatch, sent, answer):
    for module in (requests, server):
        monkeypatch.setattr(module, "SECONDS_TO_SEND", 0.5)
    with (
        client_of(server.application(trained)) as api,
        socket.create_connection((api.base_url.host, api.base_url.port), timeout=30) as stalled,
    ):
        stalled.sendall(sent)
        assert stalled.recv(12) == answer


def test_a_port_that_is_taken(api, trained):
    with pytest.raises(HeadwayError, match=r"cannot listen on 127\.0\.0\.1, port \d+"):
        server.serve(trained, "127.0.0.1", api.base_url.port)


def test_stalled_and_oversized_requests_hold_up_nobody(url):
    address = urlsplit(url).hostname, urlsplit(url).port
    stalled = [socket.create_connection(address) for _ in range(80)]
    for connection in stalled:
        connection.sendall(b"GET /parse?input=Kim HTT")
    with socket.create_connection(address, timeout=30) as large:
        large.sendall(b"POST /parse HTTP/1.1\r\nHost: x\r\nContent-Length: 99999999\r\n\r\n")
        assert b" 413 " in large.recv(100)
    assert client.parse("Kim slept", server=url)["readings"] == 1
    for connection in stalled:
        connection.close()


def submit(browser, url, text):
    browser.get(url)
    browser.find_element(By.NAME, "input").send_keys(text + "\n")
    return wait_for(browser, "#status")[0].text


def test_studying_a_sentence_in_a_browser(url, browser):
    assert submit(browser, url, AMBIGUOUS) == "parsed"
    assert {change.text for change in wait_for(browser, "#ranking ins, #ranking del")} == {
        "in ARG1 see",
        "in ARG1 dog",
    }
    assert [word.text for word in wait_for(browser, ".hw-word")] == AMBIGUOUS.split()
    assert AMBIGUOUS in [li.text for li in wait_for(browser, "#paraphrases:not([hidden]) li")]
    assert "subject-head" not in wait_for(browser, ".hw-node")[0].text

    row = next(row for row in wait_for(browser, "#mrs tr") if "_dog_" in row.text)
    webdriver.ActionChains(browser).move_to_element(row).perform()
    assert "".join(letter.text for letter in wait_for(browser, "#sentence .marked")) == "dog"

    wait_for(browser, '[data-rank="1"]')[0].click()
    wait_for(browser, '[data-rank="1"][aria-pressed=true]')
    browser.find_element(By.NAME, "rules").click()
    wait_for(browser, '[data-node="0 7 subject-head"]')[0].click()
    sign = wait_for(browser, ".hw-sign")[0].get_attribute("textContent")
    assert wait_for(browser, ".hw-sign details:not([open]) .hw-tag")

    browser.get(browser.find_element(By.ID, "link").get_attribute("href"))
    assert wait_for(browser, ".hw-sign")[0].get_attribute("textContent") == sign
    assert "subject-head" in wait_for(browser, ".hw-node")[0].text


def test_a_repair_is_explained_and_text_stays_text(url, browser):
    assert submit(browser, url, "the dogs barks") == "repaired"
    assert len(wait_for(browser, ".hw-repaired-node")) == 1
    assert "sg clashes with pl" in wait_for(browser, "#explanation:not([hidden])")[0].text
    assert submit(browser, url, HOSTILE) == "fragments"
    assert wait_for(browser, "#sentence")[0].text == HOSTILE
    assert not browser.find_elements(By.CSS_SELECTOR, "main img, main b")
