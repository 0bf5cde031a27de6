#include "headway/lexical/lexicon.h"

#include <numeric>

namespace headway {

Lexicon::Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters)
    : grammar_(grammar),
      characters_(characters),
      morphology_(sections["morphology"]),
      filters_(grammar.types, characters, sections["lexical-filtering"]),
      dependencies_(sections["chart-dependencies"].list<Dependency>()) {
  Reader in = sections["lexicon-index"];
  words_ = in.names();
  entries_by_last_word_ = in.table();
  entry_words_ = in.table();

  Unifier unifier(grammar.types);
  for (u32 entry = entry_words_.size(); entry < grammar.entry_names.size(); ++entry) {
    const Ref tokens = unifier.get(grammar.instantiate(unifier, entry), grammar.tokens_path);
    generics_.emplace_back(unifier, unifier.get(tokens, grammar.types.first));
  }
}

Stems Lexicon::look_up(Unifier& unifier, const Lattice& lattice) const {
  Stems found;
  // At each vertex, the tokens that end there and the words that they are.
  std::vector<std::vector<std::pair<u32, u32>>> ending(lattice.places.size());
  std::vector<u32> tokens;  // Of the entry being matched, from right to left.
  const auto match = [&](const auto& self, u32 entry, u32 spelling) -> void {
    const Span<u32> words = entry_words_[entry];
    const Token& first = lattice.tokens[tokens.back()];
    if (tokens.size() == words.size()) {
      const Extent extent = first.through(lattice.tokens[tokens.front()]);
      return found.stems.push_back({extent, entry, {tokens.rbegin(), tokens.rend()}, spelling});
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
    tokens = {number};
    for (u32 spelling = 0; spelling < spellings.size(); ++spelling) {
      const u32 word = words_.find(spellings[spelling].text);
      if (word == kNone) continue;
      if (spelling == 0) ending[token.end].emplace_back(number, word);
      for (const u32 entry : entries_by_last_word_[word]) match(match, entry, spelling);
    }
    for (u32 generic = 0; token.graph && generic < generics_.size(); ++generic) {
      if (!generics_[generic].pass(unifier, token.graph)) continue;
      found.stems.push_back({token, entry_words_.size() + generic, {number}, kNone});
    }
  }
  return found;
}

bool Lexicon::admit(Workspace& workspace, Matcher& matcher, Lattice& lattice,
                    Span<u32> items) const {
  // A filter may take an item away for the sake of a rival, so then its rivals are built too.
  std::vector<u8> is_involved(lattice.items.size());
  for (const u32 number : items) {
    Item& item = lattice.items[number];
    if (!build(grammar_, workspace, lattice, item) || is_involved[number] ||
        !filters_.may_consume(workspace.unifier, matcher, item.sign)) {
      continue;
    }
    for (u32 other = 0; other < lattice.items.size(); ++other) {
      const Item& rival = lattice.items[other];
      is_involved[other] |=
          !filters_.is_local() || (rival.start == item.start && rival.end == item.end);
    }
  }

  MappingLattice mapped{{}, {}, lattice.last_vertex()};
  for (u32 vertex = 0; vertex <= lattice.last_vertex(); ++vertex) mapped.offsets.push_back(vertex);
  std::vector<Item*> involved;
  for (u32 number = 0; number < lattice.items.size(); ++number) {
    Item& item = lattice.items[number];
    if (!is_involved[number] || !build(grammar_, workspace, lattice, item)) continue;
    involved.push_back(&item);
    mapped.edges.push_back({item.sign, item.start, item.end});
  }
  filters_.apply(workspace, matcher, mapped, 4 * size32(involved));
  for (std::size_t i = 0; i < involved.size(); ++i) involved[i]->refused = !mapped.edges[i].alive;
  return std::ranges::none_of(items, [&](u32 number) { return lattice.items[number].refused; });
}

void Lexicon::admit_all(Workspace& workspace, Matcher& matcher, Lattice& lattice) const {
  std::vector<u32> all(lattice.items.size());
  std::iota(all.begin(), all.end(), 0);
  admit(workspace, matcher, lattice, all);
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
