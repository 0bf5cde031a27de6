#include "headway/semantics/semantics.h"

#include <unordered_set>

namespace headway {
namespace {

// Matches the input of one idiom rule against the relations and handle constraints of a sign.
class IdiomMatch {
 public:
  IdiomMatch(const Semantics& semantics, Unifier& unifier, Ref rule, const std::vector<Ref>& rels,
             const std::vector<Ref>& hcons)
      : semantics_(semantics), unifier_(unifier) {
    for (const Ref part : Semantics::members(unifier, rule, semantics.idioms.rels)) {
      parts_.emplace_back(part, &rels);
    }
    for (const Ref part : Semantics::members(unifier, rule, semantics.idioms.hcons)) {
      parts_.emplace_back(part, &hcons);
    }
  }

  // Takes whatever is part of a match out of `unlicensed`.
  void license(std::unordered_set<Ref>& unlicensed) {
    if (chosen_.size() == parts_.size()) {
      for (const Ref found : chosen_) unlicensed.erase(found);
      return;
    }
    const auto [part, candidates] = parts_[chosen_.size()];
    for (const Ref candidate : *candidates) {
      const std::size_t bound = bindings_.size();
      if (!contains(chosen_, candidate) && bind(part, candidate)) {
        chosen_.push_back(candidate);
        license(unlicensed);
        chosen_.pop_back();
      }
      bindings_.resize(bound);
    }
  }

 private:
  // Variables must already be the same: unifying would make them so.
  bool bind(Ref part, Ref candidate) {
    for (std::size_t i = 0; i < unifier_.arcs(part).size(); ++i) {
      const Arc arc = unifier_.arcs(part)[i];
      if (contains(semantics_.hidden_roles, feature_of(arc))) continue;
      const Ref wanted = unifier_.find(target_of(arc));
      const Ref value = unifier_.get(candidate, feature_of(arc));
      if (value == kNone || unifier_.meet(unifier_.type(wanted), unifier_.type(value)) == kNone) {
        return false;
      }
      for (const auto& [variable, binding] : bindings_) {
        if (variable == wanted && binding != unifier_.find(value)) return false;
      }
      bindings_.emplace_back(wanted, unifier_.find(value));
    }
    return true;
  }

  const Semantics& semantics_;
  Unifier& unifier_;
  std::vector<std::pair<Ref, const std::vector<Ref>*>> parts_;
  std::vector<Ref> chosen_;
  std::vector<std::pair<Ref, Ref>> bindings_;
};

}  // namespace

bool Semantics::idioms_hold(Unifier& unifier, Ref sign) const {
  if (idioms.non_idiom_root.empty() || unifier.test([&] {
        return unifier.unify(sign, unifier.load(Graph(idioms.non_idiom_root.data())));
      })) {
    return true;
  }
  const std::vector<Ref> relations = members(unifier, sign, rels);
  const std::vector<Ref> constraints = members(unifier, sign, hcons);
  std::unordered_set<Ref> unlicensed;
  for (const Ref relation : relations) {
    const Ref name = unifier.get(relation, pred);
    if (name != kNone && contains(idioms.predicates, unifier.type(name)))
      unlicensed.insert(relation);
  }
  for (const Span<u32> idiom : idioms.rules) {
    if (unlicensed.empty()) break;
    IdiomMatch(*this, unifier, unifier.load(Graph(idiom.data())), relations, constraints)
        .license(unlicensed);
  }
  return unlicensed.empty();
}

bool Semantics::negations_hold(Unifier& unifier, Ref sign) const {
  if (repairs.negations.empty()) return true;
  const auto at = [&](Ref node, Feature feature) { return unifier.follow(node, feature); };
  const std::vector<Ref> relations = members(unifier, sign, rels);
  const auto has_argument = [&](Ref negation) {
    std::vector<Ref> arguments;
    for (const Feature role : unifier.types.features[unifier.type(negation)]) {
      if (role != label && role != intrinsic && !contains(hidden_roles, role))
        arguments.push_back(at(negation, role));
    }
    for (const Ref qeq : members(unifier, sign, hcons)) {
      if (contains(arguments, at(qeq, harg))) arguments.push_back(at(qeq, larg));
    }
    return std::ranges::any_of(relations, [&](Ref other) {
      return contains(arguments, at(other, label)) || contains(arguments, at(other, intrinsic));
    });
  };
  return std::ranges::all_of(relations, [&](Ref relation) {
    const Ref name = at(relation, pred);
    return name == kNone || !contains(repairs.negations, unifier.type(name)) ||
           has_argument(relation);
  });
}

}  // namespace headway
