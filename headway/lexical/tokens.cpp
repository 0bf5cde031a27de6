#include "headway/lexical/tokens.h"

#include <cmath>

namespace headway {
namespace {

constexpr u32 kUsualEdgesPerWord = 12, kMaxEdgesPerWord = 500;
constexpr std::size_t kStringsBeforeTags = 5;  // Of those that `build` takes.

Text probability_text(float probability) {
  const long thousandths = std::lround(probability * 1000);
  return thousandths >= 1000 ? U"1.0" : U"0." + decimal(1000 + thousandths).substr(1);
}

}  // namespace

std::vector<u32> words_in_a_row(Span<Word> words) {
  std::vector<u32> row;
  for (u32 word = 0; word < words.size(); ++word) {
    const auto [start, end] = vertices_of(words, word);
    if (row.size() < end) row.resize(end, kNone);
    for (Vertex at = start; at < end; ++at) {
      if (row[at] == kNone || (at == start && vertices_of(words, row[at]).first < at))
        row[at] = word;
    }
  }
  if (contains(row, kNone)) throw LimitError("the tokens leave a gap");
  return row;
}

Lattice TokenMapper::plain_lattice(const std::vector<Word>& words) {
  Lattice lattice{{}, {}, {0}};
  const std::vector<u32> row = words_in_a_row(words);
  for (Vertex at = 0; at < row.size(); ++at) {
    const Word& word = words[row[at]];
    lattice.tokens.push_back({{at, at + 1, word.from, word.to}, word.form, {}});
    lattice.places.push_back(2 * (at + 1));
  }
  return lattice;
}

TokenMapper::TokenMapper(const Sections& sections, const Types& types, const Characters& characters)
    : characters_(characters),
      mapping_(types, characters, sections.read<stored::Mapping>("token-mapping")),
      lemmas_(sections.read<stored::Lemmas>()),
      layout_(sections.read<stored::Tokens>()) {}

Shaped TokenMapper::make(LexicalSpace& workspace, const Word& word, u32 id) const {
  Unifier& unifier = workspace.unifier;
  const Type form = unifier.string(word.form);
  std::vector<Type> strings;
  strings.reserve(kStringsBeforeTags + 2 * word.tags.size());
  strings.push_back(form);
  strings.push_back(layout_.paths.lemma.empty() ? form
                                                : unifier.string(lemmas_(characters_, word)));
  for (const int number : {word.from, word.to, static_cast<int>(id)})
    strings.push_back(unifier.strings.numeral(number));
  for (const Tag& tag : word.tags)
    strings.insert(strings.end(),
                   {unifier.string(tag.name), unifier.string(probability_text(tag.probability))});
  std::vector<Shaped> made;
  workspace.mapping_cache.recall(address_key(this), {}, strings, workspace.arena, made, [&] {
    made.push_back(workspace.split(build(unifier, strings)));
    return true;
  });
  return made[0];
}

// The strings are a form, a lemma, two offsets and a number, and then each tag and its probability.
Ref TokenMapper::build(Unifier& unifier, Span<Type> strings) const {
  const Types& types = unifier.types;
  unifier.reset();
  const Ref token = unifier.make(layout_.type);
  const auto at = [&](Path path) { return path.empty() ? kNone : unifier.reach(token, path); };
  const auto set = [&](Ref node, Type type) {
    if (node != kNone) unifier.constrain(node, type);
  };
  const auto text = [&](std::size_t place) { return Text(unifier.name(strings[place])); };

  const stored::TokenPaths& paths = layout_.paths;
  for (std::size_t place = 0; const Path path : {paths.form, paths.lemma, paths.cfrom, paths.cto})
    set(at(path), strings[place++]);
  const Ref rest = unifier.fill(unifier.get(at(paths.id), types.list), {text(4)});
  const Ref last = unifier.get(at(paths.id), types.last);
  if (rest != kNone && last != kNone) unifier.unify(rest, last);

  std::vector<Text> tags, probabilities;
  for (std::size_t place = kStringsBeforeTags; place < strings.size(); place += 2) {
    tags.push_back(text(place));
    probabilities.push_back(text(place + 1));
  }
  set(unifier.fill(at(paths.tags), tags), types.null);
  set(unifier.fill(at(paths.probabilities), probabilities), types.null);
  return token;
}

void TokenMapper::read(const Unifier& unifier, Token& token) const {
  const auto text = [&](Path path) -> std::optional<TextView> {
    const Type type = unifier.types.type_at(token.graph, path);
    if (type == kNone || !unifier.types.is_string(type)) return std::nullopt;
    return unifier.name(type);
  };
  if (const auto form = text(layout_.paths.form)) token.form = *form;
  if (const auto from = text(layout_.paths.cfrom)) token.from = parse_offset(*from);
  if (const auto to = text(layout_.paths.cto)) token.to = parse_offset(*to);
}

Lattice TokenMapper::map(LexicalSpace& workspace, const std::vector<Word>& words) const {
  workspace.matcher.restart(workspace.deadline);
  const std::vector<u32> row = words_in_a_row(words);
  MappingLattice mapped{{}, {}, size32(row)};
  mapped.edges.reserve(kUsualEdgesPerWord * words.size());
  for (u32 vertex = 0; vertex <= mapped.last_vertex; ++vertex) mapped.offsets.push_back(vertex);
  for (u32 i = 0; i < words.size(); ++i) {
    const auto [start, end] = vertices_of(words, i);
    const Shaped value = layout_.type == kNone ? Shaped() : make(workspace, words[i], i);
    mapped.edges.push_back({value, start, end, true, i});
  }
  if (layout_.type != kNone) mapping_.apply(workspace, mapped, kMaxEdgesPerWord * size32(words));
  std::erase_if(mapped.edges, [](const auto& edge) { return !edge.alive; });

  // Vertices that mapping left unused are dropped, and the rest numbered left to right.
  std::vector<u32> used{0, mapped.last_vertex};
  for (const auto& edge : mapped.edges) used.insert(used.end(), {edge.start, edge.end});
  std::ranges::sort(used, {},
                    [&](u32 vertex) { return std::pair(mapped.offsets[vertex], vertex); });
  used.erase(std::unique(used.begin(), used.end()), used.end());
  Lattice lattice;
  std::vector<u32> numbers(mapped.offsets.size());
  for (const u32 vertex : used) {
    numbers[vertex] = size32(lattice.places);
    const double offset = mapped.offsets[vertex];
    lattice.places.push_back(static_cast<u32>(std::floor(offset) + std::ceil(offset)));
  }

  std::ranges::stable_sort(mapped.edges, {}, [&](const auto& edge) {
    return std::pair(numbers[edge.start], numbers[edge.end]);
  });
  lattice.tokens.reserve(mapped.edges.size());
  for (const auto& edge : mapped.edges) {
    const u32 start = numbers[edge.start], end = numbers[edge.end];
    const Word& word = words[edge.word];
    Token token{{start, end, word.from, word.to},
                word.form,
                workspace.join(edge.value),
                word.rules ? &*word.rules : nullptr,
                edge.value};
    if (token.graph) {
      // Unless its structure says otherwise, it has the characters of all the words that it spans.
      token.from = words[row[lattice.places[start] / 2]].from;
      token.to = words[row[(lattice.places[end] - 1) / 2]].to;
      read(workspace.unifier, token);
    }
    lattice.tokens.push_back(std::move(token));
  }
  return lattice;
}

}  // namespace headway
