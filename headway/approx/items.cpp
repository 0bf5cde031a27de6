#include "headway/approx/items.h"

#include "headway/unification/description.h"

namespace headway {
namespace {

constexpr u32 kMaxStepsPerStem = 50'000, kMaxRulesPerItem = 64, kStepsWorthSaving = 2;
constexpr std::size_t kUsualItemsPerToken = 8;

}  // namespace

void ItemFinder::add_items(Lattice& lattice) {
  std::vector<Item>& items = lattice.items;
  std::vector<const Spellings*> spellings;
  spellings.reserve(lattice.tokens.size());
  for (const Token* before = nullptr; const Token& token : lattice.tokens) {
    workspace_.deadline.check();
    const bool is_repeated = before && before->form == token.form && before->rules == token.rules;
    spellings.push_back(is_repeated ? spellings.back() : &lexicon_.spellings(workspace_, token));
    before = &token;
  }

  items.reserve(kUsualItemsPerToken * lattice.tokens.size());
  for (TokenId number = 0; number < lattice.tokens.size(); ++number) {
    const Token& token = lattice.tokens[number];
    const Span<TokenId> own = workspace_.arena.keep({&number, 1});
    const std::size_t first = items.size();
    for (const Reading* at = readings(token, *spellings[number]); at->sign; ++at) {
      if (!at->has_twin || !is_doubled(at->entry, Span<Item>(items).subspan(first), lattice))
        items.push_back({token, at->entry, at->rules, own, {}, at->sign, at->symbol});
    }
  }

  for (const Multiword& found : lexicon_.multiwords(workspace_, lattice, spellings)) {
    std::vector<Symbol> tokens;
    for (const TokenId token : found.tokens) tokens.push_back(token_symbol(lattice.tokens[token]));
    const TokenId last = found.tokens.back();
    auto place = std::ranges::upper_bound(items, found.start, {}, &Item::start);
    for (const auto& [rules, sign, symbol] :
         chains(found.stem, tokens, lattice.tokens[last], *spellings[last]))
      place =
          items.insert(place, {found, found.stem.entry, rules, found.tokens, {}, sign, symbol}) + 1;
  }
}

// Those of native entries come first.
const ItemFinder::Reading* ItemFinder::readings(const Token& token, const Spellings& spellings) {
  const std::vector<EntryId>& generics = lexicon_.generic_entries(workspace_, token);
  const Symbol symbol = token_symbol(token);
  u64 key = mix(address_key(&spellings), symbol);
  for (const EntryId entry : generics) key = mix(key, entry);
  const u32 first = reading_index_.recall(key, [&] {
    const u32 start = size32(readings_);
    const auto add = [&](const Stem& stem, bool has_twin) {
      for (const Chain& chain : chains(stem, {&symbol, 1}, token, spellings))
        readings_.push_back({chain, stem.entry, has_twin});
    };
    for (const Stem& stem : spellings.stems) add(stem, false);
    const u32 natives = size32(readings_) - start;
    for (const EntryId entry : spellings.all.empty() ? Span<EntryId>() : generics) {
      const auto is_twin = [&](const Reading& native) {
        return grammar_.entry_types[native.entry] == grammar_.entry_types[entry];
      };
      add({entry, token.rules ? size32(spellings.all) - 1 : kNone},
          std::ranges::any_of(Span<Reading>(readings_).subspan(start, natives), is_twin));
    }
    readings_.emplace_back();
    return start;
  });
  return &readings_[first];
}

Symbol ItemFinder::token_symbol(const Token& token) {
  if (!token.graph) return kNone;
  return tokens_.recall(token.value.shape, [&] { return cfg_.symbol(token.graph); });
}

// They depend only on the stem's symbol and the token's endings, so most words find theirs made.
Span<ItemFinder::Chain> ItemFinder::chains(const Stem& stem, Span<Symbol> tokens, const Token& last,
                                           const Spellings& spellings) {
  const Symbol symbol = with_tokens(stem.entry, tokens);
  if (symbol == kNone) return {};
  // Rules that the input names count against no limit.
  const u32 most =
      last.rules ? 2 * kMaxRulesPerItem + size32(spellings.all) : lexicon_.max_spelling_rules();
  const u64 key = mix(mix(spellings.pattern(stem.spelling), symbol), most);
  const u32 first = chain_index_.recall(key, [&] {
    const u32 start = size32(chains_);
    chain_.clear();
    steps_ = 0;
    if (!dead_ends_.empty()) dead_ends_ = {};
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

bool ItemFinder::is_doubled(EntryId generic, Span<Item> others, const Lattice& lattice) {
  return std::ranges::any_of(others, [&](const Item& other) {
    return grammar_.entry_types[other.entry] == grammar_.entry_types[generic] &&
           !lexicon_.is_generic(other.entry) && takes_token(other, lattice);
  });
}

// Symbols leave out strings, so only the real token shows whether an entry takes it. Those of its
// strings that the entry does not mention make no difference.
bool ItemFinder::takes_token(const Item& item, const Lattice& lattice) {
  const Shaped& token = lattice.tokens[item.tokens[0]].value;
  u64 key = u64{item.entry} << 32 | token.shape;
  for (const Type string : token.strings)
    key = mix(key, mentions(grammar_.entry_code[item.entry], string) ? string : kNone);
  return takes_.recall(key, [&] {
    unifier_.reset();
    return assemble_stem(grammar_, unifier_, lattice, item) != kNone;
  });
}

bool ItemFinder::restrict(Item& item) {
  item.symbol = entries_[item.entry];
  for (const RuleId rule : item.rules) {
    if (item.symbol != kNone) item.symbol = cfg_.mother(rule, item.symbol);
  }
  item.restricted = item.symbol == kNone ? Graph() : cfg_.graph(item.symbol);
  return item.symbol != kNone;
}

Symbol ItemFinder::with_tokens(EntryId entry, Span<Symbol> tokens) {
  const Symbol own = entries_[entry];
  if (own == kNone || tokens[0] == kNone || grammar_.tokens_path.empty()) return own;
  u64 key = own;
  for (const Symbol token : tokens) key = mix(key, token);
  return stems_.recall(key, [&] {
    return tokens.size() == 1 ? cfg_.mother(Cfg::kWithToken, own, tokens[0])
                              : cfg_.with_tokens(own, tokens);
  });
}

// What the rules that leave the spelling alone make of a symbol.
Span<ItemFinder::Change> ItemFinder::plain_changes(Symbol symbol) {
  if (const auto known = plain_changes_.find(symbol); known != plain_changes_.end())
    return known->second;
  std::vector<Change> changes;
  const Span<u32> slots = cfg_.slots(symbol);
  const Span<u32> plain = cfg_.slot_check().plain_lexical;
  for (u32 word = 0; word < slots.size(); ++word) {
    SlotCheck::each_rule(word, slots[word] & plain[word], [&](RuleId rule) {
      cfg_.expect(rule, symbol, kNone);
      changes.push_back({rule, kNone});
    });
  }
  for (Change& change : changes) change.result = cfg_.mother(change.rule, symbol);
  std::erase_if(changes, [](Change change) { return change.result == kNone; });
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
  if (found) chains_.push_back({arena_.keep(chain_), cfg_.graph(symbol), symbol});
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

void ItemFinder::forget_words() {
  reading_index_.clear();
  readings_.clear();
  takes_.clear();
}

void ItemFinder::forget() {
  for (Memo* memo : {&tokens_, &stems_, &chain_index_}) memo->clear();
  forget_words();
  chains_.clear();
  arena_.clear();
  plain_changes_.clear();
}

}  // namespace headway
