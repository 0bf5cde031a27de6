import pytest

import headway


@pytest.mark.parametrize(
    ("given", "asked", "expected"),
    [
        ("Kim closed the door.", {"tense": "future"}, "Kim will close the door."),
        ("Kim closed the door.", {"negated": True}, "Kim did not close the door."),
        ("Kim closed the door.", {"mood": "question"}, "Did Kim close the door?"),
        ("Kim closed the door.", {"mood": "command"}, "Close the door."),
        (
            "Kim closed the door.",
            {"voice": "passive", "negated": True},
            "The door was not closed by Kim.",
        ),
        (
            "The letter was written by the mayor.",
            {"voice": "active"},
            "The mayor wrote the letter.",
        ),
        ("Close the door.", {"mood": "statement", "tense": "past"}, "You closed the door."),
        ("Close the door.", {"negated": True}, "Don’t close the door."),
        ("Kim isn't happy.", {"tense": "past"}, "Kim wasn't happy."),
        ("Kim isn't happy.", {"mood": "question"}, "Isn't Kim happy?"),
        ("Kim must go.", {"negated": True}, "Kim must not go."),
        ("Kim must not go.", {"negated": False}, "Kim must go."),
        ("Kim has never seen it.", {"negated": False}, "Kim has seen it."),
        ("The dogs barked and ran away.", {"tense": "present"}, "The dogs bark and run away."),
        ("Please close the door.", {"negated": True}, "Please don’t close the door."),
        ("Please close the door.", {"mood": "statement"}, "You close the door."),
        ("In 1923, Kim built it.", {"mood": "question"}, "Did Kim build it in 1923?"),
        ("Kim met Lee, a doctor.", {"negated": True}, "Kim did not meet Lee, a doctor."),
        ("Can you replace it?", {"negated": True}, "Can’t you replace it?"),
        ("Kim can swim.", {"tense": "past"}, "Kim could swim."),
        ("Kim could swim.", {"tense": "present"}, "Kim can swim."),
        ("We also recommend it.", {"mood": "question"}, "Do we also recommend it?"),
        ("You haven’t seen it yet.", {"tense": "future"}, "You won’t have seen it yet."),
        ("Kim is holding the rope.", {"mood": "command"}, "Hold the rope."),
        ("Kim lives here and does not work.", {"negated": False}, "Kim lives here and works."),
        ("Kim may sing and dance.", {"negated": True}, "Kim may not sing and dance."),
        ("Kim left while it rained.", {"mood": "question"}, "Did Kim leave while it rained?"),
        ("If so, how do you ship it?", {"tense": "past"}, "If so, how did you ship it?"),
        ("What’s your price?", {"tense": "past"}, "What was your price?"),
        (
            "Kim's aunt sells twenty iPads (or similar devices) a day.",
            {"tense": "past"},
            "Kim's aunt sold twenty iPads (or similar devices) a day.",
        ),
        ("Kim left because it rained.", {}, "Because it rained, Kim left."),
    ],
)
def test_the_main_clause_is_changed(erg, given, asked, expected):
    assert headway.Parser(erg).rewrite(given, **asked).text == expected


@pytest.mark.parametrize(
    ("given", "asked", "reason"),
    [
        ("Kim must go.", {"tense": "past"}, "has no other tense"),
        ("The letter was written.", {"voice": "active"}, "has no agent"),
        ("Kim slept.", {"voice": "passive"}, "has no object"),
        ("Nobody came.", {"negated": True}, "negative already"),
        ("Nobody came.", {"negated": False}, "in a noun phrase"),
        ("Who left?", {"mood": "statement"}, "question word"),
        ("Kim closed the door.", {}, "no other wording"),
        ("There was a fire.", {"mood": "command"}, "cannot be a command"),
        ("A red car", {"tense": "past"}, "no clause"),
    ],
)
def test_what_cannot_be_changed_says_why(erg, given, asked, reason):
    found = headway.Parser(erg).rewrite(given, **asked)
    assert (found.status, reason in found.error) == ("no_result", True)


@pytest.mark.parametrize(
    "text", ["Neither Kim nor Lee came.", "Give it to me.", "He will not have seen it."]
)
def test_a_wording_that_the_treebank_seldom_has_comes_back(erg, text):
    parser = headway.Parser(erg)
    found = parser.generate(parser.parse(text).mrs)
    assert (found.status, found.text) == ("generated", text)


def test_a_name_with_its_affix_gets_no_second(erg):
    parser = headway.Parser(erg)
    assert parser.generate(parser.parse("Two Zorps left.").mrs).text == "Two Zorps left."
    several = parser.editor.number(parser.parse("The Zorp left.").mrs, "plural")
    assert parser.generate(several).text == "The Zorps left."


def test_an_embedded_clause_is_changed_where_it_is_named(erg):
    parser = headway.Parser(erg)
    mrs = parser.editor.negate(parser.parse("Kim thinks that Lee left.").mrs, at="leave")
    assert parser.generate(mrs).text.endswith(("Lee did not leave.", "Lee didn’t leave."))
