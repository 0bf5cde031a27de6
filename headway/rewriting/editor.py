"""Functions from an MRS to a new MRS."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from headway.rewriting.graph import Clause, Graph, Relation
from headway.rewriting.settings import VOICES, Settings
from headway.support.errors import HeadwayError


class AlreadySo(HeadwayError):
    """The MRS has what was asked for."""


class MrsEditor:
    """Changes PyDelphin MRSs for one grammar. `Parser.editor` is one.

    Each method returns a new MRS, or raises a `HeadwayError` that says why it cannot. It acts on
    the main clause, or on each conjunct of that, unless `at` names a relation: by its variable, its
    predicate or its lemma.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def tense(self, mrs: Any, tense: str, at: str | None = None) -> Any:
        """Make it "past", "present" or "future". Its aspect stays."""
        graph, settings = Graph(mrs, self._settings), self._settings
        value, clauses = _value("tense", tense, settings.tenses), graph.clauses(at)
        if self._is_command(graph, clauses):
            raise HeadwayError("a command has no tense")
        for relation in (r for clause in clauses for r in clause.above if graph.is_tensed(r)):
            if relation.predicate in settings.past_modals:
                relation.predicate = settings.past_modals[relation.predicate]
                graph.properties[relation.iv][settings.tense] = settings.tenses["past"]
            if relation.predicate in settings.modals_without_past:
                raise HeadwayError(f"{relation.predicate} has no other tense")
            if tense == "future" and graph.is_a("modal_auxiliaries", relation):
                raise HeadwayError(f"{relation.predicate} has no future")
        events = [event for clause in clauses for event in _bearers_of_tense(graph, clause)]
        if not events:
            raise HeadwayError("the clause has no tense")
        _set(graph, events, settings.tense, value, f"it is in the {tense} already")
        return graph.to_mrs()

    def negate(self, mrs: Any, at: str | None = None) -> Any:
        graph = Graph(mrs, self._settings)
        positive = [
            clause
            for clause in graph.clauses(at)
            if not _negations(graph, clause) and not _has_negative_argument(graph, clause)
        ]
        if not positive:
            raise AlreadySo("it is negative already")
        # Conjuncts may share a modal, which is negated once.
        targets = (self._to_negate(graph, clause) for clause in positive)
        for relation in {relation.iv: relation for relation in targets}.values():
            _put_negation_over(graph, relation)
        return graph.to_mrs()

    def affirm(self, mrs: Any, at: str | None = None) -> Any:
        graph = Graph(mrs, self._settings)
        clauses = graph.clauses(at)
        if any(_has_negative_argument(graph, clause) for clause in clauses):
            raise HeadwayError("its negation is in a noun phrase, which has no one opposite")
        negations = {id(r): r for clause in clauses for r in _negations(graph, clause)}
        if not negations:
            raise AlreadySo("it is affirmative already")
        for negation in negations.values():
            _take_out(graph, negation)
        for clause in clauses if self._is_command(graph, clauses) else ():
            graph.properties[clause.head.iv][self._settings.tense] = self._settings.command_tense
        return graph.to_mrs()

    def mood(self, mrs: Any, mood: str, at: str | None = None) -> Any:
        """Make it a "statement", a "question" or a "command", which loses its subject."""
        graph, settings = Graph(mrs, self._settings), self._settings
        value, clauses = _value("mood", mood, settings.moods), graph.clauses(at)
        was_command = self._is_command(graph, clauses)
        events = [r.iv for c in clauses for r in (*c.above, c.head) if graph.is_tensed(r)]
        events += [graph.index] * (at is None)
        if graph.properties[events[-1] if events else graph.index].get(settings.mood) == value:
            raise AlreadySo(f"it is a {mood} already")
        if any(r.predicate in settings.question_quantifiers for r in graph.relations):
            raise HeadwayError("it has a question word")
        # The grammar decides whether a negation and its verb share the force.
        is_open = at is None and any(_negations(graph, clause) for clause in clauses)
        for event in events:
            graph.properties[event][settings.mood] = value
            if is_open and event != graph.index:
                del graph.properties[event][settings.mood]
        if was_command:
            graph.relations = [r for r in graph.relations if r.predicate != settings.politeness]
        if was_command or mood == "command":
            for clause in clauses:
                self._address(graph, clause, is_spoken=was_command)
        return graph.to_mrs()

    def voice(self, mrs: Any, voice: str, at: str | None = None) -> Any:
        """Make it "active" or "passive"."""
        graph, topic = Graph(mrs, self._settings), self._settings.passive
        _value("voice", voice, dict.fromkeys(VOICES, ""))
        if not topic:
            raise HeadwayError("the grammar's settings do not say how it shows the passive")
        clauses = graph.clauses(at)
        verbs = [c.head for c in clauses if self._is_passive(graph, c) != (voice == "passive")]
        if not verbs:
            raise AlreadySo(f"it is {voice} already")
        if self._is_command(graph, clauses):
            raise HeadwayError("a command cannot change its voice")
        for verb in verbs:
            role, name = ("ARG2", "object") if voice == "passive" else ("ARG1", "agent")
            if verb.predicate in self._settings.verbs_without_passive:
                raise HeadwayError(f"{verb.predicate} has no passive")
            if not graph.is_a("verbs", verb) or not graph.owner(verb.args.get(role)):
                raise HeadwayError(f"{verb.predicate} has no {name} to become its subject")
            graph.constraints = [own for own in graph.constraints if own[:2] != (verb.iv, topic)]
            graph.constraints += [(verb.iv, topic, verb.args[role])] * (voice == "passive")
        return graph.to_mrs()

    def number(self, mrs: Any, number: str, at: str | None = None) -> Any:
        """Make a noun "singular" or "plural". By default it is the first argument of the clause."""
        graph, settings = Graph(mrs, self._settings), self._settings
        value = _value("number", number, settings.numbers)
        nouns = [graph.find(at).iv] if at else [c.head.args.get("ARG1") for c in graph.clauses(at)]
        if not all(graph.owner(noun) and noun.startswith("x") for noun in nouns):
            raise HeadwayError("there is no noun to change")
        _set(graph, nouns, settings.number, value, f"it is {number} already")
        return graph.to_mrs()

    def predicate(self, mrs: Any, predicate: str, at: str | None = None) -> Any:
        """Give a relation another predicate. Its arguments stay."""
        graph = Graph(mrs, self._settings)
        relation, *others = [graph.find(at)] if at else [c.head for c in graph.clauses(None)]
        if others:
            raise HeadwayError("there are several main clauses; name one with `at`")
        if relation.predicate == predicate:
            raise AlreadySo(f"it is {predicate} already")
        relation.predicate = predicate
        return graph.to_mrs()

    def _to_negate(self, graph: Graph, clause: Clause) -> Relation:
        """Return the first verb, or what that takes if it is a modal such as "must"."""
        chain = [*clause.above, clause.head]
        for relation, below in pairwise(chain):
            if graph.is_a("modals", relation):
                is_over = relation.predicate in self._settings.modals_over_negation
                return below if is_over else relation
        return clause.head

    def _is_command(self, graph: Graph, clauses: list[Clause]) -> bool:
        events = (r.iv for clause in clauses for r in (*clause.above, clause.head))
        moods = (graph.properties.get(event, {}).get(self._settings.mood) for event in events)
        return self._settings.moods.get("command", "") in moods

    def _is_passive(self, graph: Graph, clause: Clause) -> bool:
        return any(own[:2] == (clause.head.iv, self._settings.passive) for own in graph.constraints)

    def _address(self, graph: Graph, clause: Clause, is_spoken: bool) -> None:
        """Make the one who is spoken to the subject of a clause, and give it the fitting tense."""
        settings, subject = self._settings, clause.head.args.get("ARG1")
        if not settings.addressee:
            raise HeadwayError("the grammar's settings do not say what a command's subject is")
        if self._is_passive(graph, clause) or not graph.owner(subject):
            raise HeadwayError("only an active clause with a subject can be a command")
        if any(graph.is_a("modals", relation) for relation in clause.above):
            raise HeadwayError("a command cannot have a modal verb")
        if clause.head.predicate in settings.verbs_without_command:
            raise HeadwayError(f"{clause.head.predicate} cannot be a command")
        graph.drop_noun(subject)
        graph.add(settings.pronoun, label := graph.fresh("h"), ARG0=subject)
        roles = {"ARG0": subject, "RSTR": graph.hole_over(label), "BODY": graph.fresh("h")}
        graph.add(settings.pronoun_quantifier, graph.fresh("h"), **roles)
        addressee = settings.addressee if is_spoken else settings.unspoken_addressee
        graph.properties[subject] = dict(addressee)
        for relation in (r for r in (*clause.above, clause.head) if graph.is_tensed(r)):
            own = settings.tenses["present"] if is_spoken else settings.command_tense
            graph.properties[relation.iv][settings.tense] = own
        if not is_spoken:
            for relation in (*clause.above, clause.head):
                for aspect in graph.aspects([relation]):
                    graph.properties[relation.iv][aspect] = settings.without_aspect


def _value(kind: str, name: str, values: Mapping[str, str]) -> str:
    if name not in values:
        raise HeadwayError(f"there is no {kind} {name}; choose from {', '.join(values)}")
    return values[name]


def _set(graph: Graph, variables: list[str], feature: str, value: str, already: str) -> None:
    if all(graph.properties[name].get(feature) == value for name in variables):
        raise AlreadySo(already)
    for name in variables:
        graph.properties[name][feature] = value


def _bearers_of_tense(graph: Graph, clause: Clause) -> list[str]:
    """An adverb or a conjunction may only say that its clause is finite, and is then left alone."""
    finite = [relation for relation in (*clause.above, clause.head) if graph.is_tensed(relation)]
    return [own.iv for own in finite if graph.has_tense(own) or own is finite[-1]]


def _negations(graph: Graph, clause: Clause) -> list[Relation]:
    return list(filter(graph.is_negation, [*clause.above, *graph.modifiers(clause.head)]))


def _has_negative_argument(graph: Graph, clause: Clause) -> bool:
    quantifiers = filter(None, map(graph.quantifier, clause.head.args.values()))
    return any(each.predicate in graph.settings.negative_quantifiers for each in quantifiers)


def _put_negation_over(graph: Graph, verb: Relation) -> None:
    """The negation takes the verb's label. Any conjunction keeps the verb's own event."""
    outer, inner, event = verb.label, graph.fresh("h"), graph.fresh("e")
    settings, own = graph.settings, graph.properties[verb.iv]
    if own.get(settings.mood) == settings.moods.get("command"):
        own[settings.tense] = settings.tenses["present"]
    else:
        graph.properties[event] = {key: own[key] for key in own if key != settings.mood}
    modifiers = [] if graph.is_a("auxiliaries", verb) else graph.modifiers(verb)
    sharing = [relation for relation in graph.relations if relation.label == outer]
    # An apposition has the label of the clause that its noun phrase is in.
    beside = [relation for relation in sharing if relation.predicate == settings.apposition]
    for relation in sharing if graph.is_a("conjunctions", verb) else (verb, *modifiers, *beside):
        if relation.predicate != settings.politeness:
            relation.label = inner
    graph.add(settings.negation, outer, ARG0=event, ARG1=graph.hole_over(inner))


def _take_out(graph: Graph, negation: Relation) -> None:
    inner = graph.holes.get(negation.args.get("ARG1"))
    verb = graph.head_of(inner)
    graph.remove(negation)
    if verb is None:
        return
    for relation in graph.relations:
        relation.label = negation.label if relation.label == inner else relation.label
        _replace(relation, negation.iv, verb.iv)
    # The negation may be what had the tense, and the force of the sentence.
    if graph.is_tensed(negation) and not graph.is_tensed(verb):
        tense = graph.settings.tense
        graph.properties[verb.iv][tense] = graph.properties[negation.iv][tense]
    if graph.index == negation.iv:
        graph.index, own = verb.iv, graph.properties[negation.iv]
        graph.properties[verb.iv] |= {key: own[key] for key in own.keys() & {graph.settings.mood}}


def _replace(relation: Relation, old: str, new: str) -> None:
    for role in (role for role, value in relation.args.items() if value == old and role != "CARG"):
        relation.args[role] = new
