"""Other ways for a grammar to write the meaning that an edit gave.

Where a clause's tense and force stand depends on its wording. In the ERG, "does not go" has them
on the verb, "doesn't go" on the negation, and "Does he also go?" on the adverb. An edit cannot know
which wording exists, so each place is tried.
"""

from collections.abc import Callable, Iterator
from typing import Any

from headway.rewriting.graph import Graph, Relation
from headway.rewriting.settings import Settings

Properties = dict[str, str]
# Given a clause's properties, it returns those of its topmost operator and those of its verb, and
# says which of the two is the index.
_Move = Callable[[Properties, Settings], tuple[Properties, Properties, int]]


def variants(mrs: Any, settings: Settings, moves_properties: bool) -> Iterator[Any]:
    """Yield the MRS itself, then with its properties moved, and then each with nothing fronted."""
    moves = (_to_top, _to_both, _to_verb) if moves_properties else ()
    placed = [mrs, *filter(None, (_moved(Graph(mrs, settings), move) for move in moves))]
    yield from placed
    if any(constraint.relation != settings.passive for constraint in mrs.icons):
        yield from (without_fronting(each, settings) for each in placed)


def without_fronting(mrs: Any, settings: Settings) -> Any:
    """Drop the constraints on word order, but for the passive."""
    graph = Graph(mrs, settings)
    graph.constraints = [own for own in graph.constraints if own[1] == settings.passive]
    return graph.to_mrs()


def _to_verb(own: Properties, _: Settings) -> tuple[Properties, Properties, int]:
    return {}, own, -1


def _to_top(own: Properties, settings: Settings) -> tuple[Properties, Properties, int]:
    return own, _stated(own, settings) | {settings.tense: settings.untensed}, 0


def _to_both(own: Properties, settings: Settings) -> tuple[Properties, Properties, int]:
    """The operator has the force, and the verb the aspect."""
    top = {name: own[name] for name in (settings.tense, settings.mood) if name in own}
    return top, _stated(own, settings), 0


def _stated(own: Properties, settings: Settings) -> Properties:
    return own | {settings.mood: settings.moods["statement"]}


def _moved(graph: Graph, move: _Move) -> Any:
    """Return None if no verb has an operator above it."""
    groups = [group for group in graph.finite_groups() if len(group) > 1]
    for group in groups:
        events = [relation.iv for relation in group]
        top, verb, at = move(_properties_of_all(graph, group), graph.settings)
        graph.properties |= {event: {} for event in events} | {events[0]: top, events[-1]: verb}
        graph.index = events[at] if graph.index in events else graph.index
    return graph.to_mrs() if groups else None


def _properties_of_all(graph: Graph, group: list[Relation]) -> Properties:
    settings = graph.settings
    own = graph.properties[group[-1].iv] | dict.fromkeys(graph.aspects(group), settings.with_aspect)
    for relation in group:
        if graph.has_tense(relation):
            own[settings.tense] = graph.properties[relation.iv][settings.tense]
        if relation.iv == graph.index and settings.mood in graph.properties[graph.index]:
            own[settings.mood] = graph.properties[graph.index][settings.mood]
    return own
