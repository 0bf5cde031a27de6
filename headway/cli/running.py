"""How a command ends: each failure is one message and an exit status."""

import gc
import os
import sys
import warnings
from collections.abc import Callable

from headway.support.errors import GrammarWarning, GuessWarning, HeadwayError, TreebankWarning

# PyDelphin reads derivations recursively, and one of the longest sentences can be this deep.
_RECURSION_LIMIT = 5000
# A sentence makes thousands of small objects and few cycles, so looking for those seldom pays.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def run(command: Callable[[], object], name: str = "headway") -> int:
    def say(message: object, *_: object, **__: object) -> None:
        print(f"{name}: {message}", file=sys.stderr)

    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with warnings.catch_warnings():
            for category in (GuessWarning, GrammarWarning, TreebankWarning):
                warnings.simplefilter("default", category)
            warnings.showwarning = say
            status = command()
    except HeadwayError as error:
        say(error)
        return 1
    except MemoryError:
        say("there is not enough memory")
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        # Python would try the broken output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 141
        say(error)
        return 1
    return status if isinstance(status, int) else 0
