"""Headway: a fast, robust deep parser for HPSG grammars.

>>> import headway
>>> headway.load().parse("Spring has come.").status
'parsed'
"""

import pkgutil

# Lets Python find the installed core when it is started inside a checkout.
__path__ = pkgutil.extend_path(__path__, __name__)

from headway.explanation import explain
from headway.incremental import IncrementalParse
from headway.parser import Parser, load
from headway.propositions.extraction import Proposition
from headway.propositions.phrases import Phrase
from headway.readers.documents import documents
from headway.realizations import Generation, Realization
from headway.results import Analysis, Repair, Result
from headway.rewriting.editor import MrsEditor
from headway.semantics.relations import Predicate, Relation
from headway.sentences import Constraint, Sentence, Supertag, Token
from headway.support.errors import (
    GrammarError,
    GrammarWarning,
    GuessWarning,
    HeadwayError,
    ModelError,
    TreebankWarning,
)
from headway.support.version import VERSION
from headway.tasks import acquire, compare, compile, evaluate, fetch, replay, teach, train, update

__version__ = VERSION

__all__ = [
    "Analysis",
    "Constraint",
    "Generation",
    "GrammarError",
    "GrammarWarning",
    "GuessWarning",
    "HeadwayError",
    "IncrementalParse",
    "ModelError",
    "MrsEditor",
    "Parser",
    "Phrase",
    "Predicate",
    "Proposition",
    "Realization",
    "Relation",
    "Repair",
    "Result",
    "Sentence",
    "Supertag",
    "Token",
    "TreebankWarning",
    "acquire",
    "compare",
    "compile",
    "documents",
    "evaluate",
    "explain",
    "fetch",
    "load",
    "replay",
    "teach",
    "train",
    "update",
]
