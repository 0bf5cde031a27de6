"""Compiles the templates that give nodes their category labels, for `labels.h`."""

from headway.grammar.expansion import Expansion
from headway.grammar.packing import Sections, pack


def label_sections(grammar: Expansion) -> Sections:
    """Templates with no name, such as those that build labels like S/NP, are left out."""
    feature = next(iter(grammar.setting_features("label-path", "LNAME LABEL-NAME")), None)
    if feature is None:
        return {}
    graphs = map(grammar.expand, grammar.instances["label"])
    named = [(grammar.string_at(graph, [feature]), graph) for graph in graphs]
    return {"labels": pack(feature, [pair for pair in named if pair[0] is not None])}
