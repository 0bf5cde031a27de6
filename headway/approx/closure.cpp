#include "headway/approx/closure.h"

namespace headway {

std::vector<u32> make_rule_filter(const Grammar& grammar, const Restrictor& restrictor) {
  Workspace workspace(grammar.types);
  Unifier& unifier = workspace.unifier;
  const std::size_t count = grammar.rules.size();
  std::vector<u32> bits(2 * count * count / 32 + 1);
  for (RuleId producer = 0; producer < count; ++producer) {
    unifier.reset();
    const Ref mother =
        grammar.mother(unifier, producer, unifier.load(grammar.rules[producer].graph));
    const Graph sign = restrictor(workspace, mother);
    for (RuleId rule = 0; rule < count; ++rule) {
      for (u32 daughter = 0; daughter < grammar.rules[rule].arity; ++daughter) {
        if (grammar.partial_step(producer) != grammar.partial_wanted(rule, daughter)) continue;
        unifier.reset();
        const Ref slot =
            grammar.daughter(unifier, rule, unifier.load(grammar.rules[rule].graph), daughter);
        const std::size_t bit = (producer * count + rule) * 2 + daughter;
        if (unifier.unify(slot, unifier.load(sign))) bits[bit / 32] |= 1U << (bit % 32);
      }
    }
  }
  return bits;
}

Closure::Closure(const Grammar& grammar, const Restrictor& restrictor)
    : workspace_(grammar.types),
      cfg_(grammar, restrictor, {}, workspace_),
      fillers_(grammar.rules.size()) {
  for (EntryId entry = 0; entry < grammar.entry_names.size(); ++entry) {
    workspace_.unifier.reset();
    entries_.push_back(cfg_.symbol(grammar.instantiate(workspace_.unifier, entry)));
  }
  terminals_ = cfg_.size();
}

void Closure::apply(RuleId rule, Symbol left, Symbol right) {
  ++tried_;
  const Symbol mother = cfg_.derive(rule, left, right);
  if (mother == kNone) return;
  productions_.insert(Cfg::production(rule, left, right), mother);
  ++rules_;
}

// Each pair of symbols is tried once: when the later of the two has its turn.
void Closure::combine_with_earlier(Symbol symbol) {
  for (const RuleId rule : cfg_.grammar.unary_rules) apply(rule, symbol, kNone);
  for (const RuleId rule : cfg_.grammar.binary_rules) {
    auto& [lefts, rights] = fillers_[rule];
    if (cfg_.may_fill(symbol, rule, 0)) {
      for (const Symbol right : rights) apply(rule, symbol, right);
      lefts.push_back(symbol);
    }
    if (cfg_.may_fill(symbol, rule, 1)) {
      for (const Symbol left : lefts) apply(rule, left, symbol);
      rights.push_back(symbol);
    }
  }
}

std::size_t Closure::stored_bytes() {
  for (; measured_ < cfg_.size(); ++measured_)
    symbol_bytes_ += cfg_.graph(measured_).words().size_bytes();
  return symbol_bytes_ + productions_.words().size_bytes();
}

bool Closure::advance(u64 tries) {
  for (; next_lexical_ < terminals_ && tried_ < tries; ++next_lexical_) {
    for (const RuleId rule : cfg_.grammar.lexical_rules) {
      ++tried_;
      cfg_.derive(rule, next_lexical_, kNone);
    }
    terminals_ = cfg_.size();
  }
  if (next_lexical_ < terminals_) return false;
  while (next_phrasal_ < cfg_.size() && tried_ < tries) combine_with_earlier(next_phrasal_++);
  return next_phrasal_ == cfg_.size();
}

}  // namespace headway
