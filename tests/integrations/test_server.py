import socket
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.parse import urlsplit

import falcon.testing
import pytest
from delphin.tokens import YYTokenLattice
from delphin.web import client
from selenium import webdriver
from selenium.webdriver.common.by import By
from support import serving, wait_for

from headway.integrations import server

AMBIGUOUS = "Kim saw the dog in the park"
FORM = "application/x-www-form-urlencoded"
HOSTILE = 'Kim <img/src=x/onerror=alert(1)> "><b>bold</b> slept'


@pytest.fixture(scope="module")
def url(trained_file):
    with serving("serve", "-m", trained_file) as address:
        yield address


@pytest.fixture
def api(trained):
    return falcon.testing.TestClient(server.application(trained))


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
        ("/parse", {"body": "{", "content_type": "application/json"}, 400, "JSON"),
        ("/generate", {"params": {"input": "Kim"}}, 400, "not an MRS"),
        ("/generate", {"json": {"input": '{"top": 1, "relations": []}'}}, 400, "not an MRS"),
        ("/parse", {"query_string": "input=caf%E9"}, 400, "not UTF-8: see the byte %E9"),
        ("/parse", {"body": b"input=caf\xe9", "content_type": FORM}, 400, "not UTF-8"),
        ("/parse", {"body": "[" * 100_000, "content_type": "application/json"}, 400, "too deeply"),
        ("/parse", {"body": "a", "content_type": "text/csv"}, 415, "a form or JSON"),
        ("/parse", {"query_string": "input=a&tokens=latex"}, 400, "tokens must be json, yy"),
        ("/parse", {"query_string": "input=a&generics=null"}, 400, "support generics=null"),
        ("/parse", {"query_string": "input=a&filter=_q"}, 400, "support filter=_q"),
    ],
)
def test_a_bad_request_is_told_why(api, path, request_, status, cause):
    response = api.simulate_post(path, **request_)
    assert (response.status_code, cause in response.json["description"]) == (status, True)


def test_any_code_point_comes_back(api):
    response = api.simulate_post(
        "/parse", body='{"input": "Kim \\ud800"}', content_type="application/json"
    )
    assert response.json["input"] == "Kim \ud800"


def test_a_form_may_have_raw_utf_8(api):
    response = api.simulate_post("/parse", body="input=Zoë+sl%C3%A9pt", content_type=FORM)
    assert response.json["input"] == "Zoë slépt"


@pytest.mark.parametrize("path", ["/", "/page.js", "/parse?input=Kim"])
def test_head(api, path):
    response = api.simulate_head(path)
    assert (response.status_code, response.content) == (200, b"")


def test_explaining_keeps_within_the_time_limit(api, trained, monkeypatch):
    limits, parse = [], trained.parse
    monkeypatch.setattr(
        trained, "parse", lambda *a, **k: limits.append(k["timeout"]) or parse(*a, **k)
    )
    assert api.simulate_get("/explain?input=the+dogs+barks").status_code == 200
    assert len(limits) == 3 and sum(limits) == pytest.approx(server.SECONDS)


def test_the_parameters_of_the_wiki(api):
    def answer(more):
        return api.simulate_get(f"/parse?input={AMBIGUOUS}&generics=all&{more}").json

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
    api = falcon.testing.TestClient(server.application(trained, origins=origins))
    response = api.simulate_get("/parse?input=Kim", headers={"Origin": "http://a.test"})
    assert response.headers.get("access-control-allow-origin") == allowed


def test_a_full_queue_answers_503(trained):
    queue = server.Queue(1, 0)
    api = falcon.testing.TestClient(server.application(trained, queue))
    with queue.turn():
        assert [api.simulate_get(path).status_code for path in ("/parse?input=Kim", "/")] == [
            503,
            200,
        ]
    assert api.simulate_get("/parse?input=Kim").status_code == 200


def test_requests_that_wait_for_the_same_work_run_together():
    queue, batches = server.Queue(1, 10), []

    def work(sign, numbers):
        batches.append(sorted(numbers))
        return [sign / number for number in numbers]

    plus, minus = partial(work, 1), partial(work, -1)
    asked = [(plus, 1), (minus, 2), (plus, 4), (minus, 0), (plus, 8)]
    with ThreadPoolExecutor(len(asked)) as pool:
        with queue.turn():
            answers = [pool.submit(queue.together, *each) for each in asked]
            while len(queue._waiting) < len(asked):
                time.sleep(0.01)
        assert [answer.result() for answer in answers[::2]] == [1, 0.25, 0.125]
        assert all(isinstance(a.exception(), ZeroDivisionError) for a in answers[1::2])
    assert sorted(batches) == [[0, 2], [1, 4, 8]]
    assert queue.together(minus, 2) == -0.5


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
