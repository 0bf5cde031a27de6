#include "headway/semantics/assembly.h"

namespace headway {

Assembly::Assembly(const Grammar& grammar, const Semantics& semantics, Workspace& workspace,
                   const Lattice& lattice)
    : grammar_(grammar),
      semantics_(semantics),
      unifier_(workspace.unifier),
      copier_(workspace.copier),
      lattice_(lattice) {
  unifier_.reset();
}

Ref Assembly::build(const Tree& tree) {
  const std::vector<Extent> spans = extents(lattice_, tree);
  signs.clear();
  for (failed_step = 0; failed_step < tree.size(); ++failed_step) {
    const Step& step = tree[failed_step];
    const Ref sign = step.is_leaf()
                         ? assemble(grammar_, unifier_, lattice_, lattice_.items[step.item])
                         : combine(step, spans);
    if (sign == kNone) return kNone;
    note_origins(sign, step.is_leaf() ? semantics_.lexical_rels : semantics_.rule_rels,
                 spans[failed_step]);
    signs.push_back(sign);
  }
  failed_step = size32(tree) - 1;
  unifier_.clash = {};
  return copier_.acyclic(signs.back()) ? signs.back() : kNone;
}

Ref Assembly::combine(const Step& step, Span<Extent> spans) {
  const Rule& rule = grammar_.rules[step.rule];
  const Ref loaded = unifier_.load(rule.graph);
  for (u32 turn = 0; turn < rule.arity; ++turn) {
    const u32 place = turn == 0 ? rule.head : 1 - rule.head;
    const Ref slot = grammar_.daughter(unifier_, step.rule, loaded, place);
    const StepId daughter = place == 0 ? step.left : step.right;
    const auto unify = [&] { return unifier_.unify(slot, signs[daughter]); };
    if (step.forced || (forces_all && turn > 0)
            ? !unifier_.attempt(unify) &&
                  !force(grammar_.rules[grammar_.last_step(step.rule)], slot, daughter, spans)
            : !unify())
      return kNone;
  }
  return grammar_.mother(unifier_, step.rule, loaded);
}

bool Assembly::force(const Rule& rule, Ref slot, StepId daughter, Span<Extent> spans) {
  const Ref sign = signs[daughter];
  if (!copier_.acyclic(sign)) return false;
  const Ref top = unifier_.get(sign, semantics_.top), index = unifier_.get(sign, semantics_.index);
  if (top != kNone && index != kNone) forced.push_back({top, index, spans[daughter]});
  DefaultResult result = default_unify(unifier_, slot, sign);
  for (Override& lost : result.overrides)
    repairs.push_back({rule.name, spans[signs.size()], std::move(lost)});
  // The daughter's nodes were not merged with the slot's, but copied into them.
  const auto move = [&](Ref& given) {
    const Ref node = unifier_.find(given);
    if (node < result.images.size() && result.images[node] != kNone) given = result.images[node];
  };
  for (auto& [relation, origin] : origins_) move(relation);
  for (ForcedPhrase& phrase : forced) move(phrase.top), move(phrase.index);
  return true;
}

void Assembly::override_root(Ref sign, const Extent& extent) {
  const NamedGraph& root = grammar_.roots.front();
  unifier_.test([&] {
    for (Override& lost : default_unify(unifier_, sign, unifier_.load(root.graph)).overrides) {
      repairs.push_back({root.name, extent, std::move(lost)});
    }
    return false;
  });
}

void Assembly::note_origins(Ref sign, Path rels, const Extent& extent) {
  for (const Ref relation : Semantics::members(unifier_, sign, rels)) {
    origins_.emplace_back(relation, extent);
  }
}

RelationOrigins Assembly::origins() const {
  RelationOrigins found = origins_;
  for (auto& [relation, extent] : found) relation = unifier_.find(relation);
  std::ranges::stable_sort(found, {}, &RelationOrigins::value_type::first);
  return found;
}

}  // namespace headway
