#include "headway/approx/cfg.h"

#include "headway/unification/default_unify.h"

namespace headway {

StoredCfg::StoredCfg(const stored::Cfg& given)
    : closed(given.is_closed), symbols(given.symbols), index(given.index), entries(given.entries) {
  const Span<u32> columns = given.productions;
  const std::size_t count = columns.size() / 3;
  productions->reserve(count);
  for (std::size_t at = 0; at < count; ++at)
    productions->insert(u64{columns[at]} << 32 | columns[count + at], columns[2 * count + at]);
}

Cfg::Cfg(const Grammar& source, const Restrictor& restrictor, StoredCfg stored,
         Workspace& workspace)
    : grammar(source),
      restrictor_(restrictor),
      stored_(stored),
      workspace_(workspace),
      unifier_(workspace.unifier),
      slot_check_(source, unifier_),
      rules_(source.rules.size()) {}

Symbol Cfg::symbol(Ref sign) {
  const Graph restricted = restrictor_(workspace_, sign);
  if (!restricted) return kNone;
  // Two graphs with one hash take consecutive keys.
  for (u64 key = restricted.hash();; ++key) {
    Symbol found = Memo::find(stored_.index, key);
    if (found == Memo::kAbsent) found = index_.find(key);
    if (found == Memo::kAbsent) {
      if (size() == kMaxSymbols) throw LimitError("the CFG has too many symbols");
      graphs_.push_back(keep(arena_, restricted));
      return index_.insert(key, size() - 1);
    }
    if (graph(found) == restricted) return found;
  }
}

Symbol Cfg::terminal(const Item& item) {
  if (!item.restricted) return symbol(item.sign);
  const u64 key = reinterpret_cast<std::uintptr_t>(item.restricted.data());
  return terminals_.recall(key, [&] { return symbol(item.restricted); });
}

Symbol Cfg::symbol(Graph sign) {
  unifier_.reset();
  return symbol(unifier_.load(sign));
}

Cfg::Facts& Cfg::learn_facts(Symbol symbol) {
  facts_.resize(size());
  grammar.quick_check.offers(grammar.types, graph(symbol), scratch_);
  Facts& facts = facts_[symbol];
  facts.offers = arena_.keep(scratch_).data();
  facts.slots = slot_check_.passed(scratch_, arena_);
  scratch_.clear();
  for (const RuleId rule : grammar.unary_rules) {
    if (SlotCheck::has(facts.slots, rule, 0)) scratch_.push_back(rule);
  }
  facts.unary_rules = arena_.keep(scratch_);
  return facts;
}

// It uses the scratch space.
Graph Cfg::restricted_rule(RuleId rule) {
  if (!rules_[rule]) rules_[rule] = keep(arena_, restrictor_.rule(workspace_, grammar.rules[rule].graph));
  return rules_[rule];
}

Ref Cfg::load_with_head(RuleId rule, Symbol head) {
  const Graph restricted = restricted_rule(rule);
  unifier_.reset();
  const Ref loaded = unifier_.load(restricted);
  const Ref slot = grammar.daughter(unifier_, rule, loaded, grammar.rules[rule].head);
  return unifier_.unify(slot, unifier_.load(graph(head))) ? loaded : kNone;
}

Symbol Cfg::derive(RuleId rule, Symbol left, Symbol right) {
  if (!may_fill(left, rule, 0)) return kNone;
  if (right == kNone) return symbol(grammar.apply(unifier_, rule, graph(left), {}, restricted_rule(rule)));
  if (!may_fill(right, rule, 1)) return kNone;

  const u32 head_index = grammar.rules[rule].head;
  const Symbol head = head_index == 0 ? left : right, other = head_index == 0 ? right : left;
  const u64 key = production(rule, head, kNone);
  Ref loaded = kNone;
  u32 demands = demands_index_.find(key);
  if (demands == Memo::kAbsent) {
    loaded = load_with_head(rule, head);
    demands = demands_index_.insert(key, loaded == kNone ? kNone : size32(demands_));
    if (loaded != kNone) {
      const Ref slot = grammar.daughter(unifier_, rule, loaded, 1 - head_index);
      grammar.quick_check.demands(unifier_, slot, scratch_);
      demands_.push_back(arena_.keep(scratch_));
    }
  }
  if (demands == kNone || !QuickCheck::passes(unifier_, demands_[demands], facts(other).offers)) {
    return kNone;
  }
  if (loaded == kNone) loaded = load_with_head(rule, head);
  const Ref slot = grammar.daughter(unifier_, rule, loaded, 1 - head_index);
  if (!unifier_.unify(slot, unifier_.load(graph(other)))) return kNone;
  return symbol(grammar.mother(unifier_, rule, loaded));
}

Symbol Cfg::mother(RuleId rule, Symbol left, Symbol right) {
  assert((right != kNone) == (grammar.rules[rule].arity == 2));
  const u64 key = production(rule, left, right);
  ++look_ups;
  if (left < stored_.symbols.size() && (right == kNone || right < stored_.symbols.size())) {
    const Symbol found = stored_.productions->find(key);
    if (found != Memo::kAbsent) return found;
    if (stored_.closed) return kNone;
  }
  const Symbol found = productions_.find(key);
  if (found != Memo::kAbsent) return found;
  ++misses;
  return productions_.insert(key, derive(rule, left, right));
}

std::pair<Symbol, float> Cfg::forced_mother(RuleId rule, Symbol left, Symbol right) {
  const u32 head = grammar.rules[rule].head;
  const Ref loaded = load_with_head(rule, head == 0 ? left : right);
  if (loaded == kNone) return {kNone, 0.0F};
  const Ref slot = grammar.daughter(unifier_, rule, loaded, 1 - head);
  const DefaultResult result =
      default_unify(unifier_, slot, unifier_.load(graph(head == 0 ? right : left)));
  float cost = 0;
  for (const Override& lost : result.overrides) cost += grammar.override_cost(lost.path);
  return {symbol(grammar.mother(unifier_, rule, loaded)), cost};
}

RootId Cfg::root(Symbol symbol) {
  u32& known = facts(symbol).root;
  if (known == Memo::kAbsent) {
    unifier_.reset();
    known = grammar.first_root(unifier_, unifier_.load(graph(symbol)));
  }
  return known;
}

std::size_t Cfg::bytes() const {
  return arena_.bytes() + index_.bytes() + productions_.bytes() +
         demands_index_.bytes() + demands_.size() * sizeof(Span<u32>) +
         facts_.size() * (sizeof(Facts) + sizeof(Graph));
}

void Cfg::forget() {
  arena_.clear();
  std::ranges::fill(rules_, Graph());
  graphs_.clear();
  facts_.clear();
  demands_.clear();
  for (Memo* memo : {&index_, &productions_, &terminals_, &demands_index_}) memo->clear();
}

}  // namespace headway
