// The Python faces of the model and the worker.
#pragma once

#include "headway/pipeline/outcome.h"
#include "headway/pipeline/worker.h"
#include "headway/store/binding.h"

namespace headway {

struct BoundModel : HeldSections, Model {
  explicit BoundModel(SectionArrays given)
      : HeldSections(std::move(given)), Model(HeldSections::sections) {}
};

// A form, its offsets, and its tags with their probabilities.
using WordRecord = std::tuple<Text, int, int, std::vector<std::pair<Text, float>>>;

inline std::vector<Word> to_words(const std::vector<WordRecord>& records) {
  std::vector<Word> words;
  for (const auto& [form, from, to, tags] : records) {
    Word& word = words.emplace_back(Word{form, from, to, {}});
    for (const auto& [name, probability] : tags) word.tags.push_back({name, probability});
  }
  return words;
}

}  // namespace headway
