#include "headway/lexical/lexicon.h"

#include <numeric>

#include "headway/unification/description.h"

namespace headway {
namespace {

// For each spelling, a hash of the changes that it may lead to; and last, a hash of them all.
std::vector<u64> patterns_of(Span<Spelling> spellings) {
  std::vector<u64> hashes;
  hashes.reserve(spellings.size() + 1);
  u64 whole = 0;
  for (const Spelling& spelling : spellings) {
    u64 own = spelling.depth;
    for (const auto [rule, result] : spelling.changes) own = mix(mix(own, rule), result);
    hashes.push_back(own);
    whole = mix(whole, own);
  }
  // A change that leads to a later spelling may be part of a cycle, and so depends on them all.
  for (u32 at = 0; at < spellings.size(); ++at) {
    for (const auto [rule, result] : spellings[at].changes)
      hashes[at] = mix(hashes[at], result < at ? hashes[result] : whole);
  }
  hashes.push_back(whole);
  return hashes;
}

}  // namespace

Lexicon::Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters)
    : grammar_(grammar),
      characters_(characters),
      morphology_(sections.read<stored::Morphology>()),
      filters_(grammar.types, characters, sections.read<stored::Mapping>("lexical-filtering")),
      stored_slots_(sections.read_optional<stored::LexicalSymbols>().filter_slots),
      dependencies_(sections.read<stored::ChartDependencies>().dependencies) {
  const auto index = sections.read<stored::LexiconIndex>();
  words_ = IndexedNames(index.words);
  entries_by_last_word_ = index.entries_by_last_word;
  entry_words_ = index.entry_words;

  Unifier unifier(grammar.types);
  for (EntryId entry = entry_words_.size(); entry < grammar.entry_names.size(); ++entry) {
    unifier.reset();
    const Ref tokens = unifier.get(grammar.instantiate(unifier, entry), grammar.tokens_path);
    generics_.emplace_back(unifier, unifier.get(tokens, grammar.types.first));
    for (const auto& [path, type] : generics_.back().tests()) {
      if (grammar.types.is_string(type) && !contains(generic_strings_, type))
        generic_strings_.push_back(type);
    }
  }
}

std::vector<Text> Lexicon::spelling(EntryId entry) const {
  std::vector<Text> found;
  for (const u32 word : entry < entry_words_.size() ? entry_words_[entry] : Span<u32>())
    found.emplace_back(words_[word]);
  return found;
}

const std::vector<EntryId>& Lexicon::generic_entries(LexicalSpace& workspace,
                                                     const Token& token) const {
  u64 key = token.value.shape;
  // Strings that no generic entry mentions are all the same to them.
  for (const Type string : token.value.strings)
    key = mix(key, std::ranges::count(generic_strings_, string) ? string : kNone);
  return workspace.generics.recall(key, [&] {
    std::vector<EntryId> found;
    for (u32 generic = 0; token.graph && generic < generics_.size(); ++generic) {
      if (generics_[generic].pass(workspace.unifier, token.graph))
        found.push_back(entry_words_.size() + generic);
    }
    return found;
  });
}

// Where the input names a token's rules, its spellings are a chain with the stem at its far end.
// Those before it have no text, so that nothing is looked up under them.
std::vector<Spelling> Lexicon::analyze(const Token& token) const {
  const Text form = characters_.lower(token.form);
  if (!token.rules) return morphology_.analyze(form);
  std::vector<Spelling> chain(1);
  for (auto name = token.rules->rbegin(); name != token.rules->rend(); ++name) {
    const RuleId rule = grammar_.find_rule(characters_.lower(*name));
    if (rule == kNone || !grammar_.rules[rule].is_lexical) return {};
    chain.push_back({{}, size32(chain), {{rule, size32(chain) - 1}}});
  }
  chain.back().text = form;
  return chain;
}

const Spellings& Lexicon::spellings(LexicalSpace& workspace, const Token& token) const {
  u64 key = workspace.unifier.string(token.form);
  if (token.rules) key = mix(key, kNone);
  for (const Text& rule : token.rules ? Span<Text>(*token.rules) : Span<Text>())
    key = mix(key, workspace.unifier.string(rule));
  return workspace.spellings.recall(key, [&] {
    Spellings found;
    found.all = analyze(token);
    found.patterns = patterns_of(found.all);
    for (u32 spelling = 0; spelling < found.all.size(); ++spelling) {
      const Text& text = found.all[spelling].text;
      const u32 word = text.empty() ? kNone : words_.find(text);
      if (word == kNone) continue;
      if (spelling == 0 || token.rules) found.words.push_back(word);
      for (const EntryId entry : entries_by_last_word_[word]) {
        if (const Span<u32> words = entry_words_[entry]; words.size() == 1) {
          found.stems.push_back({entry, spelling});
        } else {
          found.longer_stems.push_back({entry, spelling, words[words.size() - 2]});
        }
      }
    }
    return found;
  });
}

std::vector<Multiword> Lexicon::multiwords(LexicalSpace& workspace, const Lattice& lattice,
                                           Span<const Spellings*> spellings) const {
  struct Ending {
    Vertex vertex;
    u32 word;
    TokenId token;
  };
  std::vector<Ending> endings;
  for (TokenId token = 0; token < spellings.size(); ++token) {
    for (const u32 word : spellings[token]->words)
      endings.push_back({lattice.tokens[token].end, word, token});
  }
  std::ranges::sort(endings, {}, [](const Ending& e) { return std::pair(e.vertex, e.token); });
  const auto before = [&](TokenId token) {
    return std::ranges::equal_range(endings, lattice.tokens[token].start, {}, &Ending::vertex);
  };

  std::vector<Multiword> found;
  std::vector<TokenId> tokens;  // Of the entry being matched, from right to left.
  const auto match = [&](const auto& self, const Stem& stem) -> void {
    const Span<u32> words = entry_words_[stem.entry];
    if (tokens.size() == words.size()) {
      const std::span<TokenId> kept = workspace.arena.keep(tokens);
      std::ranges::reverse(kept);
      return found.push_back(
          {lattice.tokens[kept.front()].through(lattice.tokens[kept.back()]), stem, kept});
    }
    for (const Ending& ending : before(tokens.back())) {
      if (ending.word != words[words.size() - tokens.size() - 1]) continue;
      tokens.push_back(ending.token);
      self(self, stem);
      tokens.pop_back();
    }
  };
  for (TokenId token = 0; token < spellings.size(); ++token) {
    if (spellings[token]->longer_stems.empty()) continue;
    workspace.deadline.check();
    const auto neighbours = before(token);
    tokens = {token};
    for (const Stem& stem : spellings[token]->longer_stems) {
      if (std::ranges::count(neighbours, stem.word_before, &Ending::word)) match(match, stem);
    }
  }
  return found;
}

// Marks the items whose signs decide whether the filters take this one away. For most items their
// restricted signs show that there are none.
void Lexicon::involve(LexicalSpace& workspace, Lattice& lattice, ItemId item,
                      std::vector<u8>& is_involved) const {
  const auto slots_of = [&](const Item& of) {
    const auto find = [&] { return filter_slots(workspace.unifier, of.restricted); };
    return workspace.filter_slots.recall(stored_slots_, of.symbol, find);
  };
  const Item& own = lattice.items[item];
  if (!filters_.may_consume(slots_of(own))) return;
  if (!filters_.is_local()) {
    std::ranges::fill(is_involved, true);
    return;
  }

  std::vector<ItemId> rivals{item};
  std::vector<SlotSet> slots{slots_of(own)};
  for (const Item& rival : std::ranges::equal_range(lattice.items, own.start, {}, &Item::start)) {
    if (&rival == &own || rival.end != own.end) continue;
    rivals.push_back(static_cast<ItemId>(&rival - lattice.items.data()));
    slots.push_back(slots_of(rival));
  }
  std::vector<u32> waiting = filters_.threats(slots, 0);
  // Often any rival is enough to take the item away, and then the others need not be built.
  const auto is_safe = [&](u32 rival) { return !filters_.may_consume(slots[rival]); };
  if (const auto safe = std::ranges::find_if(waiting, is_safe); safe != waiting.end()) {
    filter(workspace, lattice, std::array{item, rivals[*safe]});
    if (own.refused) return;
  }
  // What threatens the item may itself be taken away first.
  for (std::size_t at = 0; at < waiting.size(); ++at) {
    if (!std::exchange(is_involved[rivals[waiting[at]]], true))
      std::ranges::copy(filters_.threats(slots, waiting[at]), std::back_inserter(waiting));
  }
}

// An item is built once for all those that differ from it only in their strings.
Shaped Lexicon::shaped_sign(LexicalSpace& workspace, const Lattice& lattice, Item& item) const {
  const auto own = [&] {
    return build(grammar_, workspace, lattice, item) ? workspace.split(item.sign) : Shaped();
  };
  if (item.sign || item.refused) return own();
  std::vector<Shaped> tokens, made;
  for (const TokenId number : item.tokens) {
    const Token& token = lattice.tokens[number];
    if (token.graph && !token.value) return own();
    if (token.graph) tokens.push_back(token.value);
  }
  u64 key = mix(address_key(this), tokens.size());
  std::vector<Type> strings;
  for (const u32 word : grammar_.entry_code[item.entry]) {
    const auto [op, argument] = description_step(word);
    const bool is_free =
        op == stored::DescriptionOp::kType && workspace.mapping_cache.is_free(argument);
    if (is_free) strings.push_back(argument);
    key = mix(key, is_free ? kNone : word);
  }
  for (const RuleId rule : item.rules) key = mix(key, ~u64{rule});
  item.refused = !workspace.mapping_cache.recall(key, tokens, strings, workspace.arena, made,
                                                 [&] { return bool(made.emplace_back(own())); });
  if (item.refused) return {};
  if (!item.sign) item.sign = workspace.join(made[0]);
  return made[0];
}

// Applies the filters to some items, as if there were no others.
void Lexicon::filter(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const {
  MappingLattice mapped{{}, {}, lattice.last_vertex()};
  std::vector<Item*> built;
  for (const ItemId number : items) {
    Item& item = lattice.items[number];
    if (item.replaces != kNone) continue;
    workspace.deadline.check();
    if (const Shaped sign = shaped_sign(workspace, lattice, item)) {
      built.push_back(&item);
      mapped.edges.push_back({sign, item.start, item.end});
    }
  }
  if (built.empty()) return;
  mapped.offsets.resize(lattice.places.size());
  std::iota(mapped.offsets.begin(), mapped.offsets.end(), 0);
  filters_.apply(workspace, mapped, 4 * size32(built));
  for (std::size_t i = 0; i < built.size(); ++i) built[i]->refused = !mapped.edges[i].alive;
}

bool Lexicon::admit(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const {
  std::vector<u8> is_involved(lattice.items.size());
  for (const ItemId number : items) {
    workspace.deadline.check();
    if (!lattice.items[number].admitted && !is_involved[number] && !filters_.empty())
      involve(workspace, lattice, number, is_involved);
  }
  for (const ItemId number : items) lattice.items[number].admitted = true;

  std::vector<ItemId> involved;
  for (ItemId number = 0; number < is_involved.size(); ++number) {
    if (is_involved[number]) involved.push_back(number);
  }
  filter(workspace, lattice, involved);
  return std::ranges::none_of(items, [&](ItemId number) { return lattice.items[number].refused; });
}

// The items of one stem are listed depth first, so each shares most of its chain of rules with the
// one before. The signs along that chain are kept, and only the rest is built.
void Lexicon::build_all(LexicalSpace& workspace, Lattice& lattice) const {
  std::vector<Graph> signs;  // Of the last item: its stem's, and then the one after each rule.
  const Item* last = nullptr;
  for (Item& item : lattice.items) {
    workspace.deadline.check();
    if (last && last->entry == item.entry && std::ranges::equal(last->tokens, item.tokens)) {
      const auto differs = std::ranges::mismatch(item.rules, last->rules).in1;
      signs.resize(1 + static_cast<std::size_t>(differs - item.rules.begin()));
    } else {
      workspace.unifier.reset();
      signs = {workspace.keep(assemble_stem(grammar_, workspace.unifier, lattice, item))};
    }
    for (const RuleId rule : item.rules.subspan(signs.size() - 1)) {
      const Graph daughter = signs.back();
      signs.push_back(daughter ? workspace.keep(grammar_.apply(workspace.unifier, rule, daughter))
                               : Graph());
    }
    item.sign = signs.back();
    item.refused |= !item.sign;
    last = &item;
  }
}

void Lexicon::admit_all(LexicalSpace& workspace, Lattice& lattice) const {
  std::vector<u32> all(lattice.items.size());
  std::iota(all.begin(), all.end(), 0);
  build_all(workspace, lattice);
  admit(workspace, lattice, all);
  for (const Dependency& dependency : dependencies_) {
    meet_dependency(workspace.unifier, dependency, lattice);
  }
}

// Refuses each item that needs a value which no item provides.
void Lexicon::meet_dependency(Unifier& unifier, const Dependency& dependency,
                              Lattice& lattice) const {
  const Types& types = grammar_.types;
  std::vector<Type> provided;
  for (const Item& item : lattice.items) {
    const Type type = item.refused ? kNone : types.type_at(item.sign, dependency.provides);
    if (type != kNone && !contains(provided, type)) provided.push_back(type);
  }
  for (Item& item : lattice.items) {
    const Type needed = item.refused ? kNone : types.type_at(item.sign, dependency.needs);
    if (needed == kNone || needed == types.value_types[dependency.needs.back()]) continue;
    item.refused =
        std::ranges::none_of(provided, [&](Type t) { return unifier.meet(t, needed) != kNone; });
  }
}

}  // namespace headway
