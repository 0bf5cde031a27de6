"""Compiles the templates that give nodes their category labels, for `labels.h`."""

from headway.grammar.expansion import Expansion
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections


def label_sections(grammar: Expansion) -> Sections:
    """Templates with no name, such as those that build labels like S/NP, are left out."""
    feature = next(iter(grammar.setting_features("label-path", "LNAME LABEL-NAME")), None)
    if feature is None:
        return {}
    graphs = filter(None, map(grammar.expand_spare, grammar.instances["label"]))
    named = ((grammar.string_at(graph, [feature]), graph) for graph in graphs)
    labels = [layout.NamedGraph(name=n, graph=graph) for n, graph in named if n is not None]
    return as_sections(layout.Labels(name_feature=feature, labels=labels))
