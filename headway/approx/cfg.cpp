#include "headway/approx/cfg.h"

#include "headway/unification/default_unify.h"

namespace headway {

StoredCfg::StoredCfg(const stored::Cfg& given, Span<Symbol> given_terminals)
    : closed(given.is_closed),
      symbols(given.symbols),
      index(given.index),
      entries(given.entries),
      slots(given.slots),
      terminals(given_terminals) {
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
      subsumption_(unifier_),
      rules_(source.rules.size()) {
  for (const Path path : grammar.quick_check.paths)
    path_costs_.push_back(grammar.override_cost(path));
}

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
  const Symbol found =
      terminals_.recall(stored_.terminals, item.symbol, [&] { return symbol(item.restricted); });
  if (on_terminal) on_terminal(item, found);
  return found;
}

Symbol Cfg::symbol(Graph sign) {
  unifier_.reset();
  return symbol(unifier_.load(sign));
}

const Type* Cfg::offers(Symbol symbol) {
  const Type*& known = facts(symbol).offers;
  if (known) return known;
  grammar.quick_check.offers(grammar.types, graph(symbol), scratch_);
  return known = arena_.keep(scratch_).data();
}

const u32* Cfg::check_slots(Symbol symbol) {
  const u32* passed = slot_check_.passed(offers(symbol), arena_);
  return facts(symbol).slots = passed;
}

// It uses the scratch space.
Graph Cfg::restricted_rule(RuleId rule) {
  if (!rules_[rule])
    rules_[rule] = keep(arena_, restrictor_.rule(workspace_, grammar.rules[rule].graph));
  return rules_[rule];
}

Ref Cfg::load_with_head(RuleId rule, Symbol head) {
  const Graph restricted = restricted_rule(rule);
  unifier_.reset();
  const Ref loaded = unifier_.load(restricted);
  const Ref slot = grammar.daughter(unifier_, rule, loaded, grammar.rules[rule].head);
  return unifier_.unify(slot, unifier_.load(graph(head))) ? loaded : kNone;
}

// Returns a place in `demands_`, or kNone if the head does not fit. If the rule had to be loaded
// with its head to find out, it is left in `loaded`.
u32 Cfg::demands_of(RuleId rule, Symbol head, Ref& loaded) {
  return demands_index_.recall(production(rule, head, kNone), [&] {
    if ((loaded = load_with_head(rule, head)) == kNone) return kNone;
    const Ref slot = grammar.daughter(unifier_, rule, loaded, 1 - grammar.rules[rule].head);
    grammar.quick_check.demands(unifier_, slot, scratch_);
    demands_.push_back(arena_.keep(scratch_));
    return size32(demands_) - 1;
  });
}

Symbol Cfg::derive(RuleId rule, Symbol left, Symbol right) {
  if (rule == kWithToken) return with_tokens(left, {&right, 1});
  if (!may_fill(left, rule, 0)) return kNone;
  if (right == kNone)
    return symbol(grammar.apply(unifier_, rule, graph(left), {}, restricted_rule(rule)));
  if (!may_fill(right, rule, 1)) return kNone;

  const u32 head_index = grammar.rules[rule].head;
  const Symbol head = head_index == 0 ? left : right, other = head_index == 0 ? right : left;
  Ref loaded = kNone;
  const u32 demands = demands_of(rule, head, loaded);
  if (demands == kNone || !QuickCheck::passes(unifier_, demands_[demands], offers(other))) {
    return kNone;
  }
  if (loaded == kNone) loaded = load_with_head(rule, head);
  const Ref slot = grammar.daughter(unifier_, rule, loaded, 1 - head_index);
  if (!unifier_.unify(slot, unifier_.load(graph(other)))) return kNone;
  return symbol(grammar.mother(unifier_, rule, loaded));
}

Symbol Cfg::with_tokens(Symbol entry, Span<Symbol> tokens) {
  std::vector<Graph> graphs;
  for (const Symbol token : tokens) graphs.push_back(graph(token));
  unifier_.reset();
  const Ref sign = unifier_.load(graph(entry));
  return grammar.attach_tokens(unifier_, sign, graphs) ? symbol(sign) : kNone;
}

Symbol Cfg::mother(RuleId rule, Symbol left, Symbol right) {
  assert((right != kNone) == (rule == kWithToken || grammar.rules[rule].arity == 2));
  const Symbol found = look_up(rule, left, right);
  if (on_production) on_production(rule, left, right, found);
  return found;
}

Symbol Cfg::look_up(RuleId rule, Symbol left, Symbol right) {
  const u64 key = production(rule, left, right);
  ++look_ups;
  productions_.expect(key);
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

float Cfg::evident_overriding(RuleId rule, Symbol left, Symbol right) {
  const bool is_left_head = grammar.rules[rule].head == 0;
  Ref loaded = kNone;
  const u32 demands = demands_of(rule, is_left_head ? left : right, loaded);
  if (demands == kNone) return kInfinity;
  const Type* offered = offers(is_left_head ? right : left);
  float cost = 0;
  for (const u32 demand : demands_[demands]) {
    const u32 path = QuickCheck::path_of(demand);
    if (unifier_.meet(QuickCheck::type_of(demand), offered[path]) == kNone)
      cost += path_costs_[path];
  }
  return cost;
}

RootId Cfg::root(Symbol symbol) {
  return roots_.recall(symbol, [&] {
    unifier_.reset();
    return grammar.first_root(unifier_, unifier_.load(graph(symbol)));
  });
}

bool Cfg::subsumes(Symbol general, Symbol specific) {
  // Most pairs fail quickly: by a slot that only the specific sign fills, or at a path of the quick
  // check.
  const auto has_all = [](u32 many, u32 few) { return (many & few) == few; };
  if (!std::ranges::equal(slots(general), slots(specific), has_all)) return false;
  const Type *above = offers(general), *below = offers(specific);
  return std::equal(above, above + grammar.quick_check.paths.size(), below,
                    [&](Type a, Type b) { return unifier_.subsumes(a, b); }) &&
         subsumption_(graph(general), graph(specific));
}

std::size_t Cfg::bytes() const {
  return arena_.bytes() + index_.bytes() + productions_.bytes() + demands_index_.bytes() +
         demands_.size() * sizeof(Span<u32>) + facts_.size() * sizeof(Facts) +
         graphs_.size() * sizeof(Graph);
}

void Cfg::forget() {
  arena_.clear();
  std::ranges::fill(rules_, Graph());
  graphs_.clear();
  facts_.clear();
  demands_.clear();
  terminals_.clear();
  for (Memo* memo : {&index_, &productions_, &demands_index_, &roots_}) memo->clear();
}

}  // namespace headway
