"""The TDL that a CCG and an LTAG have in common, for the types of `artifacts/lexicalized/`."""

import re
from collections.abc import Iterable, Mapping

from headway.support.text import quoted
from headway.training.samples import Sample

ROLES = tuple(f"ARG{number}" for number in range(1, 7))


def relation(predicate: str, roles: Mapping[str, str]) -> str:
    values = "".join(f", {role} {value}" for role, value in roles.items())
    return f"KEY [ PRED {quoted(predicate)}{values} ]"


def roots(samples: Iterable[Sample], condition: str) -> dict[str, str]:
    """Return a root condition for each category that was seen at the top of a tree."""
    names = sorted({sample.root for sample in samples if sample.root})
    instances = (
        f"{name} := {condition} & [ CAT cat{name.removeprefix('root')} ].\n" for name in names
    )
    return {
        "roots.tdl": "".join(instances),
        "root-list.tdl": f"parsing-roots := {' '.join(names)}.\n",
    }


def categories(files: Mapping[str, str]) -> dict[str, str]:
    """Return a type for each category that the files name."""
    texts = (files[name] for name in ("templates.tdl", "rules.tdl", "roots.tdl") if name in files)
    names = sorted({name for text in texts for name in re.findall(r" (cat_[^\s,]+)", text)})
    return {"categories.tdl": "".join(f"{name} := category.\n" for name in names)}
