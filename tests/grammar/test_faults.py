"""A faulty grammar gets an error that names the file, the line and the cause."""

import unicodedata

import pytest
from support import compiled, small_grammar

import headway
from headway.grammar.tdl.syntax import MAX_DEPTH

FAULTS = [
    (
        "types",
        "odd := count-noun & [ HEAD.BARE + ].",
        "odd is inconsistent at HEAD.BARE: + clashes with -",
    ),
    ("types", "odd := count-noun & mass-noun.", "odd is inconsistent at HEAD.BARE"),
    ("types", "odd := missing.", "odd has the undefined parent missing"),
    ("types", "odd := sign & [ SUBJ < missing > ].", "undefined type missing at SUBJ.FIRST"),
    ("types", "odd := sign & [ HEAD.NEW + ].", "the feature NEW, which no type introduces"),
    ("types", "odd := even. even := odd.", "is its own ancestor"),
    ("types", "odd := sign & [ SUBJ #1 & [ REST #1 ] ].", "odd is cyclic"),
    ("types", "odd := *top* & [ SELF odd & [ SELF odd ] ].", "constraint of odd depends on itself"),
    ("types", "missing :+ [ HEAD noun ].", "missing is added to before it is defined"),
    ("types", "odd := sign & [ HEAD noun .", "invalid TDL"),
    ("types", ':include "types".', "include each other"),
    (
        "lexicon",
        'odd := name & [ ORTH < "x" >, KEY.PRED "y" ].',
        'KEY.PRED: "named_rel" clashes with "y"',
    ),
    ("lexicon", "odd := name.", "odd has no spelling at ORTH"),
    (
        "english",
        ":begin :instance :status rule. odd := rule. :end :instance.",
        "odd has 0 daughters",
    ),
    ("config", "parsing-roots := missing.", "no instance missing"),
    ("config", "cfg-restrictor := MISSING.", "MISSING, which is no feature"),
    ("config", "cfg-max-tries := many.", "must be a whole number"),
    ("tokenizer", "!(a\tb", "bad regular expression (a: missing )"),
    ("tokenizer", ">7", "group 7 is undefined"),
    ("semi", "pres <> a b", "expected 1 values on the left and 1 on the right"),
]


@pytest.mark.parametrize(("stem", "text", "cause"), FAULTS)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, stem, text, cause):
    config = small_grammar(tmp_path, **{stem: text})
    (path,) = tmp_path.glob(f"{stem}.*")
    with pytest.raises(headway.HeadwayError) as raised:
        headway.compile(config, tmp_path / "out.hw")
    assert cause in str(raised.value)
    assert str(raised.value).startswith(f"{path}:{len(path.read_text().splitlines())}: ")
    assert not (tmp_path / "out.hw").exists()


def test_a_missing_file_for_generation_does_not_stop_parsing(tmp_path):
    config = small_grammar(tmp_path, config='generation-trigger-rules := "absent.mtr".')
    with pytest.warns(headway.GrammarWarning, match=r"absent\.mtr"):
        model = compiled(config)
    assert headway.Parser(model).parse("Kim slept").status == "parsed"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_may_have_a_byte_order_mark_and_windows_line_ends(tmp_path, encoding):
    config = small_grammar(tmp_path, lexicon='zoe := name & [ ORTH < "Zoë" >, KEY.CARG "Zoë" ].')
    for path in tmp_path.iterdir():
        path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    result = headway.Parser(compiled(config)).parse("ZOË slept.")
    assert (result.status, result.mrs.rels[1].carg) == ("parsed", "Zoë")


ZOE = 'zoe := name & [ ORTH < "Zoë" >, KEY.CARG "Zoë" ].'


def test_a_legacy_encoding_is_guessed_with_a_warning_or_can_be_named(tmp_path):
    config, lexicon = small_grammar(tmp_path, lexicon=ZOE), tmp_path / "lexicon.tdl"
    text = lexicon.read_text(encoding="utf-8")
    lexicon.write_text(text, encoding="cp1252")
    with pytest.warns(headway.GuessWarning, match=r"lexicon\.tdl:\d+: .*ambiguous.*--encoding"):
        headway.compile(config, tmp_path / "guessed.hw")
    lexicon.write_text(text, encoding="mac-roman")
    headway.compile(config, tmp_path / "named.hw", encoding="mac-roman")
    lexicon.write_text(unicodedata.normalize("NFD", text), encoding="utf-8")
    headway.compile(config, tmp_path / "decomposed.hw")
    assert len({path.read_bytes() for path in tmp_path.glob("*.hw")}) == 1
    assert headway.load(tmp_path / "named.hw").parse("Zoë slept").status == "parsed"


def test_an_affix_may_be_a_bare_accent(tmp_path):
    rule = "acute := %suffix (* \u0301) finite-rule."
    config = small_grammar(
        tmp_path, english=f":begin :instance :status lex-rule. {rule} :end :instance."
    )
    assert headway.Parser(compiled(config)).parse("Kim come\u0301").status == "parsed"


@pytest.mark.parametrize("depth", [MAX_DEPTH + 1, 100_000])
def test_deep_nesting_is_refused(tmp_path, depth):
    config = small_grammar(
        tmp_path, types=f"odd := *cons* & {'[ REST ' * depth}*list*{' ]' * depth}."
    )
    with pytest.raises(headway.GrammarError, match=rf"types\.tdl:\d+: .* over {MAX_DEPTH} deep"):
        compiled(config)


def test_nesting_up_to_the_limit_is_read(tmp_path):
    nested = "[ REST " * MAX_DEPTH + "*list*" + " ]" * MAX_DEPTH
    assert compiled(small_grammar(tmp_path, types=f"deep := *cons* & {nested}.")).store.sections
