"""Everyday text is prepared for the grammar, and offsets still refer to the line as given."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import compiled, small_grammar

import headway
from headway.models.model import Model

PIECES = [
    "Kim",
    " ",
    "cant",
    "didn 't",
    "`a b`",
    "`",
    "http://x.y/z",
    "🎉",
    ".",
    "\x1b[1m",
    "é",
    "2024-03-15",
]


@pytest.fixture(scope="module")
def english():
    return Model.open(None)


@pytest.mark.parametrize(
    ("line", "prepared"),
    [
        ("He cant come, and she doesnt.", "He can't come, and she doesn't."),
        ("They didn 't, and do n't.", "They didn't, and don't."),
        ("As is his wont, its well.", "As is his wont, its well."),
        ("\x1b[1;31mError\x1b[0m here", "Error here"),
        ("We won 🎉🎉!", "We won !"),
        ("I ❤️ you", "I love you"),
        ("🎉", "🎉"),
    ],
)
def test_rewriting(english, line, prepared):
    assert english.text_rules.prepare(line).text == prepared


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("https://example.com/a_(b)?c=1&d=%22", None),
        ("www.example.org", None),
        ("2024-03-15", None),
        ("<http://example.com/>", "http://example.com/"),
        (r'`grep "a\b" -r`', r'grep "a\b" -r'),
    ],
)
def test_a_verbatim_stretch_is_one_name(english, written, name):
    parser, line = headway.Parser(english), f"The mayor mentioned {written}."
    result = parser.parse(line)
    (argument,) = (r.argument for r in result.relations if r.role == "ARG2")
    assert argument.word == line[argument.start : argument.end] == (name or written)
    assert parser.parse(parser.tokenize(line)) == result


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_every_character_that_is_kept_knows_where_it_came_from(english, line):
    text, origins, verbatim = english.text_rules.prepare(line)
    assert len(origins) == len(text) or (text, origins) == (line, [])
    assert origins == sorted(origins)
    hidden = {(part.start, part.end) for part in verbatim}
    for character, (start, end) in zip(text, origins, strict=False):
        assert line[start:end] in (character, "") or (start, end) in hidden


def test_they_are_a_setting_and_are_off_when_strict(tmp_path):
    config = small_grammar(tmp_path, config="text-rules := own.rules.")
    (tmp_path / "own.rules").write_text("; a comment\n!zzz\tslept\n")
    parser = headway.Parser(compiled(config))
    assert parser.parse("Kim zzz").status == "parsed"
    assert parser.parse("Kim zzz", strict=True).status == "no_parse"
    assert parser.parse("Kim zzz", text_rules=False).status == "fragments"


@pytest.mark.parametrize("rule", ["!(a\tb", "!a", "=a\tKim/NNP", "=(a)\tKim", "!(a)\t\\2"])
def test_a_faulty_rule_is_named(tmp_path, rule):
    config = small_grammar(tmp_path, config="text-rules := own.rules.")
    (tmp_path / "own.rules").write_text(f"\n{rule}\n")
    with pytest.raises(headway.GrammarError, match=r"own\.rules:2: "):
        compiled(config)


@pytest.mark.parametrize(
    ("line", "prepared"),
    [
        ("I ❤ tea, and we really <3 NY.", "I love tea, and we really love NY."),
        ("Thank you ❤ Mum", "Thank you  Mum"),
        ("x <3 y", None),
        ("They spoke a secret cant.", None),
        ("The cant of politicians is mere cant and lies.", None),
        ("She was wont to sing.", None),
        ("Dogs cant swim, and I wont.", "Dogs can't swim, and I won't."),
        ("I do *not*, and **never** did, or _will_.", "I do not, and never did, or will."),
        ("2 * 3 * 4, a*b*c and snake_case_name", None),
        ("You mustn't, and I shan’t.", "You must not, and I shall not."),
        ("It is okay..won't do", "It is okay... won't do"),
        ("A `` take - it '' offer -LRB- 1\\/2 -RRB- .", "A “ take-it ” offer ( 1/2 ) ."),
        ("It rained - we left.", None),
        ("• [x] The ﬁrst staﬀ", "The first staff"),
        ("+ 5 is more", None),
        ("See [the docs](https://example.org/a).", "See the docs."),
        ("r u sure ur dog is w/o food", "are you sure your dog is without food"),
        ("The letter u is in Ur.", None),
        (
            "Take 1 mg, 5mg of it, or a 5 mg dose.",
            "Take 1 milligram, 5 milligrams of it, or a 5 milligram dose.",
        ),
    ],
)
def test_a_rule_neither_removes_nor_invents_meaning(english, line, prepared):
    assert english.text_rules.prepare(line).text == (prepared or line)


@pytest.mark.parametrize(
    ("line", "word", "written"),
    [
        ("I ❤ tea.", "love", "❤"),
        ("We ﬁnish it.", "finish", "ﬁnish"),
        ("I *love* tea.", "love", "love"),
    ],
)
def test_a_rewritten_word_has_the_offsets_of_what_was_written(english, line, word, written):
    relations = headway.Parser(english).parse(line).relations
    assert {
        line[r.predicate.start : r.predicate.end] for r in relations if r.predicate.word == word
    } == {written}
