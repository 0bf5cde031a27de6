#include "headway/approx/items.h"

namespace headway {
namespace {

constexpr u32 kMaxStepsPerStem = 50'000, kMaxRulesPerItem = 64, kStepsWorthSaving = 2;

}  // namespace

void ItemFinder::add_items(Lattice& lattice) {
  std::vector<Symbol> tokens;
  for (const Token& token : lattice.tokens) tokens.push_back(token_symbol(token));
  const Stems found = lexicon_.look_up(workspace_, lattice);
  lattice.items.reserve(2 * found.stems.size());
  TokenId token = kNone;
  std::vector<Item> natives;  // An item of each native entry that takes the token alone.
  for (const Stem& stem : found.stems) {
    if (std::exchange(token, stem.tokens.back()) != stem.tokens.back()) natives.clear();
    const bool is_generic = lexicon_.is_generic(stem.entry);
    const Symbol symbol = with_tokens(stem, tokens);
    if (symbol == kNone || (is_generic && is_doubled(stem.entry, natives, lattice))) continue;

    const std::size_t first = lattice.items.size();
    const bool is_given = lattice.tokens[token].rules != nullptr;
    for (const auto& [rules, sign] : chains(stem, symbol, *found.spellings[token], is_given))
      lattice.items.push_back({stem, stem.entry, rules, stem.tokens, {}, sign});
    if (!is_generic && stem.tokens.size() == 1 && lattice.items.size() > first)
      natives.push_back(lattice.items[first]);
  }
  if (!std::ranges::is_sorted(lattice.items, {}, &Item::start))
    std::ranges::stable_sort(lattice.items, {}, &Item::start);
}

Symbol ItemFinder::token_symbol(const Token& token) {
  if (!token.graph) return kNone;
  return tokens_.recall(token.value.shape, [&] { return cfg_.symbol(token.graph); });
}

// They depend only on the stem's symbol and the token's endings, so most words find theirs made.
Span<ItemFinder::Chain> ItemFinder::chains(const Stem& stem, Symbol symbol,
                                           const Spellings& spellings, bool is_given) {
  const u32 first = chain_index_.recall(mix(mix(spellings.pattern, symbol), stem.spelling), [&] {
    const u32 start = size32(chains_);
    chain_.clear();
    steps_ = 0;
    if (!dead_ends_.empty()) dead_ends_ = {};
    // Rules that the input names count against no limit.
    const u32 most =
        is_given ? 2 * kMaxRulesPerItem + size32(spellings.all) : lexicon_.max_spelling_rules();
    for (u32 spelling = 0; spelling < spellings.all.size(); ++spelling) {
      if (stem.spelling == kNone || stem.spelling == spelling)
        add_chains(symbol, spellings.all, spelling, most);
    }
    chains_.emplace_back();
    return start;
  });
  const auto begin = chains_.begin() + first;
  return {begin, std::find_if(begin, chains_.end(), [](const Chain& c) { return !c.sign; })};
}

// Symbols leave out strings, so only the real token shows whether the native entry takes it.
bool ItemFinder::is_doubled(EntryId generic, Span<Item> natives, const Lattice& lattice) {
  return std::ranges::any_of(natives, [&](const Item& native) {
    if (grammar_.entry_types[native.entry] != grammar_.entry_types[generic]) return false;
    unifier_.reset();
    return assemble_stem(grammar_, unifier_, lattice, native) != kNone;
  });
}

Graph ItemFinder::restricted_sign(const Item& item) {
  Symbol symbol = entries_[item.entry];
  for (const RuleId rule : item.rules) symbol = symbol == kNone ? kNone : cfg_.mother(rule, symbol);
  return symbol == kNone ? Graph() : cfg_.graph(symbol);
}

Symbol ItemFinder::with_tokens(const Stem& stem, Span<Symbol> tokens) {
  const Symbol entry = entries_[stem.entry];
  if (entry == kNone || tokens[stem.tokens[0]] == kNone || grammar_.tokens_path.empty())
    return entry;
  u64 key = entry;
  for (const TokenId token : stem.tokens) key = mix(key, tokens[token]);
  return stems_.recall(key, [&] {
    std::vector<Symbol> own;
    for (const TokenId token : stem.tokens) own.push_back(tokens[token]);
    return own.size() == 1 ? cfg_.mother(Cfg::kWithToken, entry, own[0])
                           : cfg_.with_tokens(entry, own);
  });
}

// What the rules that leave the spelling alone make of a symbol.
Span<ItemFinder::Change> ItemFinder::plain_changes(Symbol symbol) {
  if (const auto known = plain_changes_.find(symbol); known != plain_changes_.end())
    return known->second;
  std::vector<Change> changes;
  for (const RuleId rule : grammar_.lexical_rules) {
    if (grammar_.rules[rule].changes_spelling || !cfg_.may_fill(symbol, rule, 0)) continue;
    const Symbol result = cfg_.mother(rule, symbol);
    if (result != kNone) changes.push_back({rule, result});
  }
  return plain_changes_[symbol] = std::move(changes);
}

bool ItemFinder::add_chains(Symbol symbol, Span<Spelling> spellings, u32 spelling, u32 rules_left) {
  const u64 point = u64{symbol} << 32 | spelling << 16 | (rules_left & 0xFFFF);
  if (spelling != 0 && dead_ends_.contains(point)) return false;
  if (++steps_ > kMaxStepsPerStem)
    throw LimitError("the grammar's lexical rules made too many items");
  workspace_.deadline.check();
  const u32 steps_before = steps_;
  bool found = spelling == 0;
  if (found) chains_.push_back({arena_.keep(chain_), cfg_.graph(symbol)});
  if (chain_.size() == kMaxRulesPerItem) return found;

  const auto follow = [&](RuleId rule, Symbol result, u32 next_spelling, u32 next_left) {
    chain_.push_back(rule);
    found |= add_chains(result, spellings, next_spelling, next_left);
    chain_.pop_back();
  };
  for (const Change change : plain_changes(symbol))
    follow(change.rule, change.result, spelling, rules_left);
  for (const Spelling::Change change : spellings[spelling].changes) {
    if (1 + spellings[change.result].depth > rules_left) continue;
    const Symbol result =
        cfg_.may_fill(symbol, change.rule, 0) ? cfg_.mother(change.rule, symbol) : kNone;
    if (result != kNone) follow(change.rule, result, change.result, rules_left - 1);
  }
  // A point that leads nowhere at once is not worth remembering.
  if (!found && steps_ > steps_before + kStepsWorthSaving) dead_ends_.insert(point);
  return found;
}

void ItemFinder::forget() {
  for (Memo* memo : {&tokens_, &stems_, &chain_index_}) memo->clear();
  chains_.clear();
  arena_.clear();
  plain_changes_.clear();
}

}  // namespace headway
