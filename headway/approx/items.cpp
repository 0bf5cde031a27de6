#include "headway/approx/items.h"

namespace headway {
namespace {

constexpr u32 kMaxStepsPerStem = 50'000, kMaxRulesPerItem = 64;

}  // namespace

void ItemFinder::add_items(Lattice& lattice) {
  std::vector<Symbol> tokens;
  for (const Token& token : lattice.tokens)
    tokens.push_back(token.graph ? cfg_.symbol(token.graph) : kNone);
  const Stems found = lexicon_.look_up(workspace_, lattice);
  lattice.items.reserve(2 * found.stems.size());
  for (const Stem& stem : found.stems) {
    const Symbol symbol = with_tokens(stem, tokens);
    const Span<Spelling> spellings = found.spellings[stem.tokens.back()];
    chain_.clear();
    steps_ = 0;
    for (u32 spelling = 0; symbol != kNone && spelling < spellings.size(); ++spelling) {
      if (stem.spelling != kNone && stem.spelling != spelling) continue;
      add_chains(stem, symbol, spellings, spelling, 0, lattice);
    }
  }
  if (!std::ranges::is_sorted(lattice.items, {}, &Item::start))
    std::ranges::stable_sort(lattice.items, {}, &Item::start);
}

Graph ItemFinder::restricted_sign(const Item& item) {
  Symbol symbol = entries_[item.entry];
  for (const RuleId rule : item.rules) symbol = symbol == kNone ? kNone : cfg_.mother(rule, symbol);
  return symbol == kNone ? Graph() : cfg_.graph(symbol);
}

Symbol ItemFinder::with_tokens(const Stem& stem, Span<Symbol> tokens) {
  const Symbol entry = entries_[stem.entry];
  if (tokens[stem.tokens[0]] == kNone) return entry;
  u64 key = entry;
  for (const TokenId token : stem.tokens) key = mix(key, tokens[token]);
  if (const Symbol known = stems_.find(key); known != Memo::kAbsent) return known;
  std::vector<Graph> graphs;
  for (const TokenId token : stem.tokens) graphs.push_back(cfg_.graph(tokens[token]));
  unifier_.reset();
  const Ref sign = unifier_.load(cfg_.graph(entry));
  return stems_.insert(key,
                       grammar_.attach_tokens(unifier_, sign, graphs) ? cfg_.symbol(sign) : kNone);
}

// What the rules that leave the spelling alone make of a symbol.
Span<ItemFinder::Change> ItemFinder::plain_changes(Symbol symbol) {
  if (const auto known = plain_changes_.find(symbol); known != plain_changes_.end())
    return known->second;
  std::vector<Change> changes;
  for (const RuleId rule : grammar_.lexical_rules) {
    const Symbol result =
        grammar_.rules[rule].changes_spelling ? kNone : cfg_.derive(rule, symbol, kNone);
    if (result != kNone) changes.push_back({rule, result});
  }
  return plain_changes_[symbol] = std::move(changes);
}

void ItemFinder::add_chains(const Stem& stem, Symbol symbol, Span<Spelling> spellings, u32 spelling,
                            u32 spelling_rules, Lattice& lattice) {
  if (++steps_ > kMaxStepsPerStem)
    throw LimitError("the grammar's lexical rules made too many items");
  if (spelling == 0)
    lattice.items.push_back(
        {stem, stem.entry, workspace_.arena.keep(chain_), stem.tokens, {}, cfg_.graph(symbol)});
  if (chain_.size() == kMaxRulesPerItem) return;
  const auto follow = [&](RuleId rule, Symbol result, u32 next_spelling, u32 next_count) {
    chain_.push_back(rule);
    add_chains(stem, result, spellings, next_spelling, next_count, lattice);
    chain_.pop_back();
  };
  for (const Change change : plain_changes(symbol)) {
    follow(change.rule, change.result, spelling, spelling_rules);
  }
  if (spelling_rules == lexicon_.max_spelling_rules()) return;
  for (const Spelling::Change change : spellings[spelling].changes) {
    const Symbol result =
        cfg_.may_fill(symbol, change.rule, 0) ? cfg_.mother(change.rule, symbol) : kNone;
    if (result != kNone) follow(change.rule, result, change.result, spelling_rules + 1);
  }
}

void ItemFinder::forget() {
  stems_.clear();
  plain_changes_.clear();
}

}  // namespace headway
