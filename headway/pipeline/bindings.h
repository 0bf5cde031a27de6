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

// The same, and then its vertices and its spelling rules.
using LatticeWordRecord =
    std::tuple<Text, int, int, std::vector<std::pair<Text, float>>,
               std::optional<std::pair<u32, u32>>, std::optional<std::vector<Text>>>;
using WordRecords = std::vector<std::variant<WordRecord, LatticeWordRecord>>;

inline std::vector<Word> to_words(const WordRecords& records) {
  std::vector<Word> words;
  for (const auto& record : records) {
    const auto* plain = std::get_if<WordRecord>(&record);
    const auto [form, from, to, tags, vertices, rules] =
        plain ? std::apply([](const auto&... parts) { return LatticeWordRecord(parts..., {}, {}); },
                           *plain)
              : std::get<LatticeWordRecord>(record);
    Word& word = words.emplace_back(Word{form, from, to, {}, vertices, rules});
    for (const auto& [name, probability] : tags) word.tags.push_back({name, probability});
  }
  return words;
}

}  // namespace headway
