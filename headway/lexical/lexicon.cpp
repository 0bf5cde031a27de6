#include "headway/lexical/lexicon.h"

#include <numeric>

#include "headway/unification/description.h"

namespace headway {

Lexicon::Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters)
    : grammar_(grammar),
      characters_(characters),
      morphology_(sections.read<stored::Morphology>()),
      filters_(grammar.types, characters, sections.read<stored::Mapping>("lexical-filtering")),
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

Span<u32> Lexicon::generic_entries(LexicalSpace& workspace, const Token& token) const {
  u64 key = token.value.shape;
  // Strings that no generic entry mentions are all the same to them.
  for (const Type string : token.value.strings)
    key = mix(key, contains(generic_strings_, string) ? string : kNone);
  return workspace.generics.recall(key, [&] {
    std::vector<u32> found;
    for (u32 generic = 0; generic < generics_.size(); ++generic) {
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
    Spellings found{analyze(token), {}, token.rules != nullptr};
    for (const Spelling& spelling : found.all) {
      found.words.push_back(spelling.text.empty() ? kNone : words_.find(spelling.text));
      found.pattern = mix(mix(found.pattern, spelling.depth), spelling.changes.size());
      for (const auto [rule, result] : spelling.changes)
        found.pattern = mix(mix(found.pattern, rule), result);
    }
    return found;
  });
}

Stems Lexicon::look_up(LexicalSpace& workspace, const Lattice& lattice) const {
  Stems found;
  found.stems.reserve(8 * lattice.tokens.size());
  // At each vertex, the tokens that end there and the words that they are.
  std::vector<std::vector<std::pair<u32, u32>>> ending(lattice.places.size());
  std::vector<u32> tokens;  // Of the entry being matched, from right to left.
  const auto match = [&](const auto& self, EntryId entry, u32 spelling) -> void {
    const Span<u32> words = entry_words_[entry];
    const Token& first = lattice.tokens[tokens.back()];
    if (tokens.size() == words.size()) {
      const Extent extent = first.through(lattice.tokens[tokens.front()]);
      const std::span<u32> kept = workspace.arena.keep(tokens);
      std::ranges::reverse(kept);
      return found.stems.push_back({extent, entry, kept, spelling});
    }
    for (const auto& [token, word] : ending[first.start]) {
      if (word != words[words.size() - tokens.size() - 1]) continue;
      tokens.push_back(token);
      self(self, entry, spelling);
      tokens.pop_back();
    }
  };

  for (u32 number = 0; number < lattice.tokens.size(); ++number) {
    const Token& token = lattice.tokens[number];
    const Token& before = lattice.tokens[number - (number > 0)];
    const bool is_repeated = number > 0 && before.form == token.form && before.rules == token.rules;
    found.spellings.push_back(is_repeated ? found.spellings.back() : &spellings(workspace, token));
    workspace.deadline.check();
    const std::vector<u32>& own = found.spellings.back()->words;
    tokens = {number};
    for (u32 spelling = 0; spelling < own.size(); ++spelling) {
      const u32 word = own[spelling];
      if (word == kNone) continue;
      if (spelling == 0 || token.rules) ending[token.end].emplace_back(number, word);
      for (const EntryId entry : entries_by_last_word_[word]) match(match, entry, spelling);
    }
    const u32 generic_spelling = token.rules ? size32(own) - 1 : kNone;
    for (const EntryId entry :
         token.graph && !own.empty() ? generic_entries(workspace, token) : Span<u32>())
      found.stems.push_back({token, entry, workspace.arena.keep(tokens), generic_spelling});
  }
  return found;
}

// Marks the items whose signs decide whether the filters take this one away. For most items their
// restricted signs show that there are none.
void Lexicon::involve(LexicalSpace& workspace, Lattice& lattice, ItemId item,
                      std::vector<u8>& is_involved) const {
  const auto slots_of = [&](const Item& of) {
    const auto find = [&] { return filters_.slots_open_to(workspace.unifier, of.restricted); };
    return workspace.filter_slots.recall(address_key(of.restricted.data()), find).data();
  };
  const Item& own = lattice.items[item];
  if (!filters_.may_consume(slots_of(own))) return;
  if (!filters_.is_local()) {
    std::ranges::fill(is_involved, true);
    return;
  }

  std::vector<ItemId> rivals{item};
  std::vector<const u32*> slots{slots_of(own)};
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
    item.refused = !item.sign;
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
