#include "headway/grammar/grammar.h"

#include "headway/unification/description.h"

namespace headway {

Rule::Rule(const stored::Rule& rule)
    : name(rule.name),
      graph(rule.graph.data()),
      arity(rule.arity),
      head(rule.head),
      is_lexical(rule.is_lexical),
      changes_spelling(rule.changes_spelling),
      is_spanning_only(rule.is_spanning_only),
      slots(rule.slots),
      mother(rule.mother),
      continues(rule.continues) {}

Grammar::Grammar(const Sections& sections)
    : types(sections),
      quick_check(sections.read<stored::QuickCheck>().paths),
      override_costs_(sections.read_optional<stored::OverrideCosts>()) {
  const auto stored_rules = sections.read<stored::Rules>();
  for (const stored::Rule& rule : stored_rules.rules) rules.emplace_back(rule);
  args = stored_rules.args;
  deleted_daughters = stored_rules.deleted_daughters;
  const auto stored_roots = sections.read<stored::Roots>();
  for (const stored::NamedGraph& root : stored_roots.roots) roots.emplace_back(root);
  // The filter is itself worked out with a grammar that has none.
  filter = sections.read_optional<stored::RuleFilter>().bits;

  const auto lexicon = sections.read<stored::Lexicon>();
  entry_names = lexicon.names;
  entry_types = lexicon.types;
  entry_code = lexicon.descriptions;
  tokens_path = lexicon.tokens_path;
  last_token_path = lexicon.last_token_path;

  Unifier unifier(types);
  for (RuleId id = 0; id < rules.size(); ++id) {
    Rule& rule = rules[id];
    (rule.is_lexical ? lexical_rules : rule.arity == 1 ? unary_rules : binary_rules).push_back(id);
    unifier.reset();
    const Ref loaded = unifier.load(rule.graph);
    for (u32 index = 0; index < rule.arity; ++index) {
      quick_check.demands(unifier, daughter(unifier, id, loaded, index), rule.demands[index]);
    }
  }
}

RuleId Grammar::find_rule(TextView name) const {
  const auto found = std::ranges::find(rules, name, &Rule::name);
  return found == rules.end() ? kNone : static_cast<u32>(found - rules.begin());
}

Ref Grammar::daughter(Unifier& unifier, RuleId rule, Ref loaded, u32 index) const {
  if (!rules[rule].slots.empty()) return unifier.get(loaded, rules[rule].slots[index]);
  Ref list = unifier.get(loaded, args);
  if (index == 1) list = unifier.get(list, types.rest);
  return unifier.get(list, types.first);
}

Ref Grammar::mother(Unifier& unifier, RuleId rule, Ref loaded) const {
  const Ref top = unifier.get(loaded, rules[rule].mother);
  return unifier.project(top, unifier.type(top),
                         [&](Feature feature) { return !contains(deleted_daughters, feature); });
}

Ref Grammar::apply(Unifier& unifier, RuleId rule, Graph left, Graph right, Graph instance) const {
  unifier.reset();
  const Ref loaded = unifier.load(instance ? instance : rules[rule].graph);
  const std::array signs{left, right};
  for (u32 index = 0; index < rules[rule].arity; ++index) {
    const Ref slot = daughter(unifier, rule, loaded, index);
    if (!unifier.unify(slot, unifier.load(signs[index]))) return kNone;
  }
  return mother(unifier, rule, loaded);
}

RootId first_met(Unifier& unifier, Span<NamedGraph> roots, Ref sign) {
  for (RootId root = 0; root < roots.size(); ++root) {
    // A root only tests a sign: what it would add is no part of the analysis.
    if (unifier.test([&] { return unifier.unify(sign, unifier.load(roots[root].graph)); }))
      return root;
  }
  return kNone;
}

float Grammar::override_cost(Path path) const {
  constexpr float kUsualCost = 0.5F;
  const Span<Feature> priced = override_costs_.features;
  for (auto feature = path.rbegin(); feature != path.rend(); ++feature) {
    const auto at = static_cast<std::size_t>(std::ranges::find(priced, *feature) - priced.begin());
    if (at < priced.size()) return override_costs_.costs[at];
  }
  return kUsualCost;
}

Ref Grammar::instantiate(Unifier& unifier, EntryId entry) const {
  const Ref sign = unifier.make(kTop);
  return describe(unifier, sign, entry_code[entry]) ? sign : kNone;
}

bool Grammar::attach_tokens(Unifier& unifier, Ref sign, Span<Graph> tokens) const {
  if (tokens.empty() || tokens_path.empty()) return true;
  Ref list = unifier.reach(sign, tokens_path), token = kNone;
  for (const Graph graph : tokens) {
    token = unifier.reach(list, types.first);
    if (token == kNone || !unifier.unify(token, unifier.load(graph))) return false;
    list = unifier.get(list, types.rest);
  }
  if (!unifier.constrain(list, types.null)) return false;
  if (last_token_path.empty()) return true;
  const Ref last = unifier.reach(sign, last_token_path);
  return last != kNone && unifier.unify(last, token);
}

}  // namespace headway
