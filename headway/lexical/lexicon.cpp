#include "headway/lexical/lexicon.h"

#include <numeric>

namespace headway {

Lexicon::Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters)
    : grammar_(grammar),
      characters_(characters),
      morphology_(sections.read<stored::Morphology>()),
      filters_(grammar.types, characters, sections.read<stored::Mapping>("lexical-filtering")),
      dependencies_(sections.read<stored::ChartDependencies>().dependencies) {
  const auto index = sections.read<stored::LexiconIndex>();
  words_ = index.words;
  entries_by_last_word_ = index.entries_by_last_word;
  entry_words_ = index.entry_words;

  Unifier unifier(grammar.types);
  for (EntryId entry = entry_words_.size(); entry < grammar.entry_names.size(); ++entry) {
    unifier.reset();
    const Ref tokens = unifier.get(grammar.instantiate(unifier, entry), grammar.tokens_path);
    generics_.emplace_back(unifier, unifier.get(tokens, grammar.types.first));
    for (const auto& [path, type] : generics_.back().tests()) {
      if (!contains(generic_paths_, path)) generic_paths_.push_back(path);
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

Span<u32> Lexicon::generic_entries(LexicalSpace& workspace, Graph token) const {
  u64 key = 0;
  for (const std::vector<Feature>& path : generic_paths_) {
    const Type type = grammar_.types.type_at(token, path);
    // Strings that no generic entry mentions are all the same to them.
    const bool is_free =
        type != kNone && grammar_.types.is_string(type) && !contains(generic_strings_, type);
    key = mix(key, is_free ? kNone - 1 : type);
  }
  const auto [known, is_new] = workspace.generics.try_emplace(key);
  for (u32 generic = 0; is_new && generic < generics_.size(); ++generic) {
    if (generics_[generic].pass(workspace.unifier, token))
      known->second.push_back(entry_words_.size() + generic);
  }
  return known->second;
}

Stems Lexicon::look_up(LexicalSpace& workspace, const Lattice& lattice) const {
  Stems found;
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
    const bool repeats = number > 0 && token.form == lattice.tokens[number - 1].form;
    found.spellings.push_back(repeats ? found.spellings.back()
                                      : morphology_.analyze(characters_.lower(token.form)));
    const std::vector<Spelling>& spellings = found.spellings.back();
    const std::size_t first_native = found.stems.size();
    tokens = {number};
    for (u32 spelling = 0; spelling < spellings.size(); ++spelling) {
      const u32 word = words_.find(spellings[spelling].text);
      if (word == kNone) continue;
      if (spelling == 0) ending[token.end].emplace_back(number, word);
      for (const EntryId entry : entries_by_last_word_[word]) match(match, entry, spelling);
    }
    const std::size_t end_native = found.stems.size();
    for (const EntryId entry :
         token.graph ? generic_entries(workspace, token.graph) : Span<u32>()) {
      const auto doubles = [&](const Stem& native) {
        return native.tokens.size() == 1 &&
               grammar_.entry_types[native.entry] == grammar_.entry_types[entry];
      };
      if (std::ranges::none_of(Span<Stem>(found.stems).first(end_native).subspan(first_native),
                               doubles)) {
        found.stems.push_back({token, entry, workspace.arena.keep(tokens), kNone});
      }
    }
  }
  return found;
}

bool Lexicon::admit(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const {
  // A filter may take an item away for the sake of a rival, so then all of them are built.
  std::vector<u8> is_involved(lattice.items.size());
  for (const u32 number : items) {
    const Item& item = lattice.items[number];
    if (item.admitted || is_involved[number] ||
        !filters_.may_consume(workspace.unifier, item.restricted))
      continue;
    for (u32 other = 0; other < lattice.items.size(); ++other) {
      const Item& rival = lattice.items[other];
      is_involved[other] |=
          !filters_.is_local() || (rival.start == item.start && rival.end == item.end);
    }
  }

  for (const u32 number : items) lattice.items[number].admitted = true;

  MappingLattice mapped{{}, {}, lattice.last_vertex()};
  for (u32 vertex = 0; vertex <= lattice.last_vertex(); ++vertex) mapped.offsets.push_back(vertex);
  std::vector<Item*> involved;
  for (u32 number = 0; number < lattice.items.size(); ++number) {
    Item& item = lattice.items[number];
    if (!is_involved[number] || !build(grammar_, workspace, lattice, item)) continue;
    involved.push_back(&item);
    mapped.edges.push_back({item.sign, item.start, item.end});
  }
  filters_.apply(workspace, mapped, 4 * size32(involved));
  for (std::size_t i = 0; i < involved.size(); ++i) involved[i]->refused = !mapped.edges[i].alive;
  return std::ranges::none_of(items, [&](u32 number) { return lattice.items[number].refused; });
}

void Lexicon::admit_all(LexicalSpace& workspace, Lattice& lattice) const {
  std::vector<u32> all(lattice.items.size());
  std::iota(all.begin(), all.end(), 0);
  for (Item& item : lattice.items) build(grammar_, workspace, lattice, item);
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
