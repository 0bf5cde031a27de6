"""The ways in which meanings are laid out in a file."""

import json

import pytest
from delphin import dmrs
from delphin.codecs import dmrsjson, dmrspenman, dmrx, mrsjson, mrx, simpledmrs, simplemrs

from headway.batches.meanings import read_meanings

TEXTS = ["Kim slept", "The dogs saw Sandy", "Sandy sleeps"]


def generated(parser, path):
    inputs = list(read_meanings(str(path), None))
    assert [number for number, _ in inputs] == [str(n + 1) for n in range(len(inputs))]
    return [None if own.error else parser.generate(own.text).text for _, own in inputs]


@pytest.mark.parametrize("indent", [False, True])
@pytest.mark.parametrize("codec", [simplemrs, mrsjson, mrx, simpledmrs, dmrsjson, dmrx, dmrspenman])
def test_a_list_as_pydelphin_writes_it(trained, tmp_path, codec, indent):
    meanings = [trained.parse(text).mrs for text in TEXTS]
    if "dmr" in codec.__name__:
        meanings = list(map(dmrs.from_mrs, meanings))
    whole = codec.dumps(meanings, properties=True, indent=indent)
    if codec in (simplemrs, simpledmrs) and not indent:
        whole = "\n".join(map(codec.encode, meanings))
    (tmp_path / "in").write_text(whole)
    assert generated(trained, tmp_path / "in") == TEXTS
    assert (
        trained.generate(codec.dumps(meanings[:1], properties=True, indent=indent)).text == TEXTS[0]
    )


def test_what_ace_writes(trained, tmp_path):
    lines = []
    for result in trained.pipe(TEXTS):
        best = result.analyses[0]
        meaning = best.simplemrs.replace(" RELS", "\nRELS").replace("] [", "]\n [")
        lines += [f"SENT: {result.text}", f"{meaning} ;  {best.udf}", "NOTE: 1 readings", "", ""]
    (tmp_path / "in").write_text("\n".join([*lines, "SKIP: zorp", "", ""]))
    assert generated(trained, tmp_path / "in") == [*TEXTS, None]


@pytest.mark.parametrize(
    "broken", ["[ TOP: h0 RELS: < [", "{", "(", "", "Kim [", "[{]", "<mrs></mrs>"]
)
def test_a_broken_line_takes_no_other_with_it(trained, tmp_path, broken):
    first, second = (trained.parse(text).analyses[0].simplemrs for text in TEXTS[:2])
    (tmp_path / "in").write_text(f"{first}\n{broken}\n{second}\n")
    assert generated(trained, tmp_path / "in") == [TEXTS[0], None, TEXTS[1]]


def test_brackets_in_a_sentence_or_a_predicate_are_text(trained, tmp_path):
    record = trained.parse("Kim slept").to_dict() | {"text": "Kim] ; (slept ["}
    odd = record["results"][0]["mrs"].replace("_sleep_v", "_sl(ee[p_v")
    (tmp_path / "in").write_text(f"{json.dumps(record)}\n{odd}\nKim\n")
    texts = [own.text for _, own in read_meanings(str(tmp_path / "in"), None)]
    assert texts == [json.dumps(record), odd, "Kim"]
