#include "headway/generation/skolems.h"

namespace headway {

Skolems::Skolems(const Grammar& grammar, const Semantics& semantics,
                 const stored::Generation& settings, Unifier& unifier, const Meaning& meaning)
    : grammar_(grammar),
      semantics_(semantics),
      settings_(settings),
      unifier_(unifier),
      meaning_(meaning),
      first_(grammar.types.size() + grammar.types.strings.size()),
      index_constant_(semantics.index.begin(), semantics.index.end()) {
  index_constant_.push_back(settings.skolem);
  // No grammar has a string that starts with a null.
  for (VariableId variable = 0; variable < meaning.variables.size(); ++variable) {
    [[maybe_unused]] const Type constant = unifier.string(U'\0' + decimal(variable));
    assert(constant == first_ + variable);
  }
}

std::vector<VariableNode> Skolems::variables(Graph sign) const {
  std::vector<VariableNode> found;
  for (u32 node = 0; node < sign.size(); ++node) {
    const u32 constant = find_target(sign.arcs(node), settings_.skolem);
    const VariableId variable = constant == kNone ? kNone : sign.node(constant).type - first_;
    if (variable < meaning_.variables.size()) found.push_back({variable, node});
  }
  return found;
}

VariableId Skolems::index_of(Ref sign) const {
  const VariableId variable = unifier_.type_at(sign, index_constant_) - first_;
  return variable < meaning_.variables.size() ? variable : kNone;
}

VariableId Skolems::variable_of(Ref node) {
  const Ref constant = unifier_.get(node, settings_.skolem);
  const VariableId variable = constant == kNone ? kNone : unifier_.type(constant) - first_;
  return variable < meaning_.variables.size() ? variable : kNone;
}

bool Skolems::bind(Ref node, VariableId variable) {
  if (node == kNone || !unifier_.constrain(node, meaning_.variables[variable].type)) return false;
  const Ref constant = unifier_.reach(node, settings_.skolem);
  return constant != kNone && unifier_.constrain(constant, first_ + meaning_.constant_of(variable));
}

bool Skolems::bind_properties(Ref node, VariableId variable) {
  return std::ranges::all_of(meaning_.variables[variable].properties, [&](const auto& property) {
    const Ref value = unifier_.reach(node, property.first);
    return value != kNone && unifier_.constrain(value, property.second);
  });
}

bool Skolems::bind_roles(Ref node, const Meaning::Part& part) {
  return std::ranges::all_of(part.roles, [&](const auto& role) {
    return bind(unifier_.reach(node, role.first), role.second);
  });
}

Ref Skolems::instantiate(const Seed& seed) {
  unifier_.reset();
  const Ref whole = seed.is_rule ? unifier_.load(grammar_.rules[seed.id].graph)
                                 : grammar_.instantiate(unifier_, seed.id);
  if (seed.relations.empty() && seed.constraints.empty()) return whole;
  const Ref sign = seed.is_rule ? unifier_.get(whole, grammar_.rules[seed.id].mother) : whole;
  const auto own = [&](Path of_entry, Path of_rule) {
    return Semantics::members(unifier_, sign, seed.is_rule ? of_rule : of_entry);
  };

  const std::vector<Ref> relations = own(semantics_.lexical_rels, semantics_.rule_rels);
  assert(relations.size() == seed.relations.size());
  for (std::size_t at = 0; at < relations.size(); ++at) {
    const auto& [part, type, string] = seed.relations[at];
    const auto set = [&](Feature feature, Type value) {
      const Ref node = feature == kNone ? kNone : unifier_.reach(relations[at], feature);
      return node != kNone && unifier_.constrain(node, value);
    };
    const std::optional<Text>& constant = meaning_.parts[part].constant;
    if ((type && !set(semantics_.pred, *type)) ||
        (string && !set(semantics_.pred, unifier_.string(*string))) ||
        (constant && !set(settings_.carg, unifier_.string(*constant))) ||
        !bind_roles(relations[at], meaning_.parts[part]))
      return kNone;
  }

  const std::vector<Ref> constraints = own(settings_.lexical_icons, settings_.rule_icons);
  for (std::size_t at = 0; at < std::min(constraints.size(), seed.constraints.size()); ++at) {
    if (!seed.constraints[at]) continue;
    const Meaning::Part& part = meaning_.parts[*seed.constraints[at]];
    if (!unifier_.constrain(constraints[at], *part.constraint) ||
        !bind_roles(constraints[at], part))
      return kNone;
  }

  // The label below a hole is known too, and so a wrong argument fails at once.
  for (const Ref qeq : own(settings_.lexical_hcons, settings_.rule_hcons)) {
    const VariableId label = variable_of(unifier_.get(qeq, semantics_.harg));
    if (label != kNone && !bind(unifier_.get(qeq, semantics_.larg), label)) return kNone;
  }
  return whole;
}

bool Skolems::hook_fits(Ref sign) {
  return (!meaning_.index || bind(unifier_.get(sign, semantics_.index), *meaning_.index)) &&
         (!meaning_.top || bind(unifier_.get(sign, semantics_.top), *meaning_.top));
}

Match Skolems::compare(Ref sign) {
  std::vector<Ref> nodes(meaning_.variables.size(), kNone);
  if (!has_structure(sign, nodes)) return Match::kOther;
  Match match = Match::kSame;
  for (VariableId variable = 0; variable < nodes.size(); ++variable) {
    if (nodes[variable] == kNone) continue;
    if (!allows_properties(nodes[variable], variable)) return Match::kOther;
    if (!has_properties(nodes[variable], variable)) match = Match::kOtherProperties;
  }
  return match;
}

bool Skolems::allows_properties(Ref node, VariableId variable) const {
  return std::ranges::all_of(meaning_.variables[variable].properties, [&](const auto& property) {
    const Type own = unifier_.type_at(node, property.first);
    return own == kNone || unifier_.meet(own, property.second) != kNone;
  });
}

// A variable has a property if the VPM writes it, or writes the same once it is added.
bool Skolems::has_properties(Ref node, VariableId variable) {
  const auto is_there = [&](const auto& property) {
    return unifier_.type_at(node, property.first) == property.second;
  };
  if (std::ranges::all_of(meaning_.variables[variable].properties, is_there)) return true;
  const TextView sort = semantics_.vpm.sort(unifier_, node);
  const auto properties = [&] {
    Utf8 text;
    semantics_.vpm.add_properties(unifier_, node, sort, text);
    return std::string((text << ' ').view());
  };
  const std::string before = properties();
  return unifier_.test([&] {
    if (!bind_properties(node, variable)) return false;
    const std::string after = properties();
    return std::ranges::all_of(
        meaning_.variables[variable].given, [&](const std::pair<Text, Text>& property) {
          Utf8 name, whole;
          whole << (name << ' ' << property.first << ": ") << property.second << ' ';
          const std::size_t at = after.find(name.view());
          if (at == std::string::npos || before.find(whole.view()) != std::string::npos)
            return true;
          const std::size_t end = after.find(' ', at + name.size());
          return before.find(after.substr(at, end + 1 - at)) != std::string::npos;
        });
  });
}

// Equal constants only let two nodes unify. That the grammar did make them one is checked here.
bool Skolems::has_structure(Ref sign, std::vector<Ref>& nodes) {
  const auto members = [&](Path list) { return Semantics::members(unifier_, sign, list); };
  const std::vector<Ref> relations = members(semantics_.rels);
  std::unordered_map<Ref, Ref> labels_below;
  for (const Ref qeq : members(semantics_.hcons)) {
    const Ref hole = unifier_.get(qeq, semantics_.harg), label = unifier_.get(qeq, semantics_.larg);
    if (hole != kNone && label != kNone) labels_below[unifier_.find(hole)] = unifier_.find(label);
  }

  // For each constant, how many arguments lack the hole that the input has.
  std::vector<int> holes_missing(nodes.size());
  const auto is_the_only = [&](Ref given, bool is_argument = false) {
    const VariableId variable = variable_of(given);
    if (variable == kNone) return true;
    Ref node = unifier_.find(given);
    if (const auto below = labels_below.find(node); below != labels_below.end()) {
      node = below->second;
      holes_missing[variable] -= is_argument;
    }
    if (nodes[variable] == kNone) nodes[variable] = node;
    return nodes[variable] == node;
  };
  for (const Ref relation : relations) {
    for (const Feature role : grammar_.types.features[unifier_.type(relation)]) {
      if (!contains(semantics_.hidden_roles, role) &&
          !is_the_only(unifier_.get(relation, role), true))
        return false;
    }
  }
  if (!is_the_only(unifier_.get(sign, semantics_.index)) ||
      !is_the_only(unifier_.get(sign, semantics_.top)))
    return false;

  std::size_t wanted = 0;
  for (const Meaning::Part& part : meaning_.parts) {
    const auto has_role = [&](Ref constraint, const std::pair<Feature, VariableId>& role) {
      const Ref node = unifier_.get(constraint, role.first);
      return nodes[role.second] == kNone ||
             (node != kNone && unifier_.find(node) == nodes[role.second]);
    };
    const auto is_it = [&](Ref constraint) {
      return unifier_.meet(unifier_.type(constraint), *part.constraint) != kNone &&
             std::ranges::all_of(part.roles,
                                 [&](const auto& own) { return has_role(constraint, own); });
    };
    if (part.constraint && std::ranges::none_of(members(semantics_.icons), is_it)) return false;
    if (part.constraint || !part.is_required) continue;
    ++wanted;
    for (const auto& [role, variable] : part.roles)
      holes_missing[meaning_.constant_of(variable)] +=
          meaning_.variables[variable].label.has_value();
  }
  return relations.size() == wanted &&
         std::ranges::all_of(holes_missing, [](int count) { return count <= 0; });
}

}  // namespace headway
