// Training examples. They travel as bytes, so that a stage can store them for the next.
#pragma once

#include "headway/treebank/gold.h"

namespace headway {

// For the taggers and the rule model. Only the words are there if the tree could not be used.
struct LatticeExample {
  Observation seen;
  std::vector<u32> candidates;
  std::vector<Phrase> phrases;

  template <class Visit>
  void each_part(Visit visit) {
    visit(seen.sentence.words), visit(seen.places), visit(seen.candidates);
    visit(candidates), visit(phrases);
  }
};

// For the parsers with no guiding forest: the likely items and the gold ones, without their tokens.
struct TreeExample {
  std::vector<WordKeys> words;
  std::vector<u32> places;
  std::vector<std::array<u32, 4>> items;  // A start, an end, an entry and a number of `rules`.
  std::vector<u32> rules;
  Tree tree;

  template <class Visit>
  void each_part(Visit visit) {
    visit(words), visit(places), visit(items), visit(rules), visit(tree);
  }
};

// For the guided parser and the feature-forest model.
struct ForestExample {
  Guide guide;
  std::vector<u32> branches;

  template <class Visit>
  void each_part(Visit visit) {
    visit(guide.forest.nodes), visit(guide.forest.branches), visit(guide.signs);
    visit(guide.actions), visit(guide.lexemes), visit(guide.boundaries), visit(branches);
  }
};

// Unless `is_checked`, the tree's items must be in the lattice, but it need not unify.
LatticeExample lattice_example(Worker& worker, std::vector<Word> words,
                               const std::vector<GoldNode>& nodes, bool is_checked);
std::optional<TreeExample> tree_example(Worker& worker, const Options& options,
                                        std::vector<Word> words,
                                        const std::vector<GoldNode>& nodes);
std::optional<ForestExample> forest_example(Worker& worker, const Options& options,
                                            std::vector<Word> words,
                                            const std::vector<GoldNode>& nodes);

template <class Example>
std::string encode(Example example) {
  std::string bytes;
  example.each_part([&](const auto& part) {
    const u32 size = size32(part);
    bytes.append(reinterpret_cast<const char*>(&size), sizeof size);
    bytes.append(reinterpret_cast<const char*>(part.data()), std::span(part).size_bytes());
  });
  return bytes;
}

template <class Example>
Example decode(std::string_view bytes) {
  const auto take = [&](void* target, std::size_t count) {
    if (bytes.copy(static_cast<char*>(target), count) < count) {
      throw std::invalid_argument("a training example is cut short");
    }
    bytes.remove_prefix(count);
  };
  Example example;
  example.each_part([&](auto& part) {
    u32 size = 0;
    take(&size, sizeof size);
    part.resize(std::min<std::size_t>(size, bytes.size()));
    take(part.data(), std::span(part).size_bytes());
  });
  return example;
}

}  // namespace headway
