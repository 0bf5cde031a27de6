"""Rebuilds gold derivations by unification."""

from headway import _core
from headway.models.model import Model
from headway.results import Result, to_result
from headway.support.errors import HeadwayError
from headway.treebank.profiles import Gold


def replay(model: Model, gold: Gold, labels: bool = False) -> Result:
    """Return the analysis that the grammar gives the gold derivation, or why it gives none."""
    try:
        _, nodes = gold.tree()
    except HeadwayError as error:
        return Result(gold.text, "rejected", str(error))
    with model.worker() as worker:
        outcome = _core.replay(worker, nodes, labels)
    return to_result(gold.text, outcome, model.extractor)
