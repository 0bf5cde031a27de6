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

using Origins = std::vector<std::pair<int, int>>;
using VerbatimRecords = std::vector<std::tuple<int, int, Text, Text, Text>>;
using ConstraintRecords =
    std::vector<std::tuple<u32, u32, std::vector<Text>, bool, bool, u32, u32>>;
using Items = std::optional<std::vector<ScoredItem>>;
using RequestRecord = std::tuple<Text, Origins, std::optional<WordRecords>, Items,
                                 std::vector<Decision>, VerbatimRecords, ConstraintRecords>;

inline Request to_request(Text line, const Origins& origins,
                          const std::optional<WordRecords>& words, Items items,
                          std::vector<Decision> decided, const VerbatimRecords& verbatim,
                          const ConstraintRecords& constraints) {
  Request request{std::move(line), {}, {}, std::move(items), std::move(decided)};
  if (!origins.empty() && origins.size() != request.line.size()) {
    throw std::invalid_argument("each character needs an origin");
  }
  for (const auto& [from, to] : origins) request.origins.push_back({from, to});
  for (const auto& [from, to, text, stand_in, tag] : verbatim)
    request.verbatim.push_back({from, to, text, stand_in, tag});
  for (const auto& [start, end, names, is_whole, holds, outer_start, outer_end] : constraints)
    request.constraints.push_back({start, end, names, is_whole, holds, outer_start, outer_end});
  if (words) request.words = to_words(*words);
  return request;
}

}  // namespace headway
