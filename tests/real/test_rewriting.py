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
        ("Kim isn't happy.", {"tense": "past"}, "Kim wasn’t happy."),
        ("Kim isn't happy.", {"mood": "question"}, "Isn’t Kim happy?"),
        ("Kim must go.", {"negated": True}, "Kim must not go."),
        ("Kim must not go.", {"negated": False}, "Kim must go."),
        ("Kim has never seen it.", {"negated": False}, "Kim has seen it."),
        ("The dogs barked and ran away.", {"tense": "present"}, "The dogs bark and run away."),
        ("Please close the door.", {"negated": True}, "Please don’t close the door."),
        ("Please close the door.", {"mood": "statement"}, "You close the door."),
        ("In 1923, Kim built it.", {"mood": "question"}, "Did Kim build it in 1923?"),
        ("Kim met Lee, a doctor.", {"negated": True}, "Kim did not meet Lee, a doctor."),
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
        ("A red car", {"tense": "past"}, "no clause"),
    ],
)
def test_what_cannot_be_changed_says_why(erg, given, asked, reason):
    found = headway.Parser(erg).rewrite(given, **asked)
    assert (found.status, reason in found.error) == ("no_result", True)


def test_an_embedded_clause_is_changed_where_it_is_named(erg):
    parser = headway.Parser(erg)
    mrs = parser.editor.negate(parser.parse("Kim thinks that Lee left.").mrs, at="leave")
    assert parser.generate(mrs).text.endswith(("Lee did not leave.", "Lee didn’t leave."))
