"""Headway: a fast, robust deep parser for HPSG grammars.

>>> import headway
>>> headway.load().parse("Spring has come.").status
'parsed'
"""

import pkgutil

# Lets Python find the installed core when it is started inside a checkout.
__path__ = pkgutil.extend_path(__path__, __name__)

from headway.errors import GrammarError, GuessWarning, HeadwayError, ModelError
from headway.pipeline.compiler import compile
from headway.pipeline.incremental import IncrementalParse
from headway.pipeline.parser import Parser, load
from headway.pipeline.results import Analysis, Predicate, Relation, Repair, Result
from headway.pipeline.sentences import Sentence, Supertag, Token

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "GrammarError",
    "GuessWarning",
    "HeadwayError",
    "IncrementalParse",
    "ModelError",
    "Parser",
    "Predicate",
    "Relation",
    "Repair",
    "Result",
    "Sentence",
    "Supertag",
    "Token",
    "compile",
    "load",
]
