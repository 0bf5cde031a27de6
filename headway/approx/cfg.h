// The CFG that approximates a grammar (Kiefer and Krieger 2000). A symbol is a restricted sign, and
// a production is a rule applied to symbols.
//
// The model stores the whole CFG if it closes, and otherwise the productions that real text needs
// most often. Any other production is worked out when it is first asked for, and cached. The
// answers are the same either way, but the symbols' numbers depend on what came before: nothing may
// be decided by them.
#pragma once

#include <functional>
#include <memory>

#include "headway/approx/restrictor.h"
#include "headway/approx/slot_check.h"
#include "headway/grammar/derivation.h"
#include "headway/support/memo.h"
#include "headway/unification/subsumption.h"

namespace headway {

using Symbol = u32;

struct StoredCfg {
  StoredCfg() = default;
  explicit StoredCfg(const stored::Cfg& given, Span<Symbol> given_terminals = {});

  bool closed = false;  // If so, there are no other productions over these symbols.
  Table symbols;
  Span<u32> index;
  std::shared_ptr<Memo> productions = std::make_shared<Memo>();
  Span<Symbol> entries;  // The symbol of each lexical entry.
  Span<u32> slots;
  Span<Symbol> terminals;  // By `Item::symbol`.
};

class Cfg {
 public:
  Cfg(const Grammar& grammar, const Restrictor& restrictor, StoredCfg stored, Workspace& workspace);

  const Grammar& grammar;
  u64 look_ups = 0, misses = 0;  // Of productions.
  // Training sets these, to learn what is asked for most often.
  std::function<void(const Item&, Symbol)> on_terminal;
  std::function<void(RuleId, Symbol left, Symbol right, Symbol mother)> on_production;

  // Stands for a rule whose daughters are an entry and its only token.
  static constexpr RuleId kWithToken = 0xFFF;

  // Each of these uses the scratch space, and returns kNone where there is no such symbol.
  Symbol symbol(Ref sign);
  Symbol symbol(Graph sign);
  Symbol terminal(const Item& item);
  Symbol mother(RuleId rule, Symbol left, Symbol right = kNone);
  Symbol with_tokens(Symbol entry, Span<Symbol> tokens);
  // The mother by default unification, and the cost of what was overridden for it.
  std::pair<Symbol, float> forced_mother(RuleId rule, Symbol left, Symbol right);
  // A quick estimate of that cost, from the paths at which the quick check fails.
  float evident_overriding(RuleId rule, Symbol left, Symbol right);
  // The first root condition that a symbol meets, or kNone.
  RootId root(Symbol symbol);

  // Asks for what is known of a production to be fetched from memory, ahead of `mother`.
  void expect(RuleId rule, Symbol left, Symbol right) const {
    stored_.productions->expect(production(rule, left, right));
    productions_.expect(production(rule, left, right));
  }

  // Whether one symbol's sign is at least as general as another's. It uses the scratch space.
  bool subsumes(Symbol general, Symbol specific);

  // The quick check: false if a symbol cannot be that daughter of the rule.
  bool may_fill(Symbol symbol, RuleId rule, u32 daughter) {
    return SlotCheck::has(slots(symbol).data(), rule, daughter);
  }
  SlotCheck& slot_check() { return slot_check_; }
  // All the slots that pass it.
  Span<u32> slots(Symbol symbol) {
    const std::size_t words = slot_check_.words(), at = symbol * words;
    if (at < stored_.slots.size()) return stored_.slots.subspan(at, words);
    const u32* known = facts(symbol).slots;
    return {known ? known : check_slots(symbol), words};
  }

  Graph graph(Symbol symbol) const {
    assert(symbol < size());
    return symbol < stored_.symbols.size() ? Graph(stored_.symbols[symbol].data())
                                           : graphs_[symbol - stored_.symbols.size()];
  }
  u32 size() const { return stored_.symbols.size() + size32(graphs_); }
  // These two have only what is not stored.
  const Memo& index() const { return index_; }
  const Memo& productions() const { return productions_; }
  // The key of a production: its rule and its daughters.
  static u64 production(RuleId rule, Symbol left, Symbol right) {
    return u64{rule} << 52 | u64{left} << 26 | (right & kMaxSymbols);
  }
  // Works a production out, without looking in the cache or adding it there.
  Symbol derive(RuleId rule, Symbol left, Symbol right);

  std::size_t bytes() const;
  // Empties the cache. Symbols that are not stored lose their meaning.
  void forget();

 private:
  static constexpr u32 kMaxSymbols = (1U << 26) - 1;

  struct Facts {
    const Type* offers = nullptr;
    const u32* slots = nullptr;  // Those that pass the quick check.
  };

  Facts& facts(Symbol symbol) {
    if (symbol >= facts_.size()) facts_.resize(size());
    return facts_[symbol];
  }
  const u32* check_slots(Symbol symbol);
  const Type* offers(Symbol symbol);
  Symbol look_up(RuleId rule, Symbol left, Symbol right);
  Graph restricted_rule(RuleId rule);
  u32 demands_of(RuleId rule, Symbol head, Ref& loaded);
  Ref load_with_head(RuleId rule, Symbol head);

  const Restrictor& restrictor_;
  StoredCfg stored_;
  Workspace& workspace_;
  Unifier& unifier_;
  SlotCheck slot_check_;
  Subsumption subsumption_;
  std::vector<float> path_costs_;  // Of overriding the value at each path of the quick check.

  Arena arena_;
  std::vector<Graph> rules_;  // Restricted, once they have been needed.
  std::vector<Graph> graphs_;
  std::vector<Facts> facts_;
  Memo index_, productions_, roots_;
  DenseMemo terminals_;  // By `Item::symbol`, so it must be cleared when those are forgotten.
  // What a rule, given its head daughter, demands of the other one.
  Memo demands_index_;
  std::vector<Span<u32>> demands_;
  std::vector<u32> scratch_;
};

}  // namespace headway
