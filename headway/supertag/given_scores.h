// The scores of one sentence from a scorer in Python, as plain tables.
#pragma once

#include "headway/supertag/scores.h"
#include "headway/supertag/supertagger.h"

namespace headway {

struct GivenScores {
  // The result refers to these tables.
  Scores checked(const Observation& seen, const RuleLabels& labels) const {
    const std::size_t vertices = seen.places.size();
    const std::size_t width = 1 + labels.binary_count + labels.unary_count;
    if (supertags.size() != seen.candidates.size() ||
        splits.size() != vertices * labels.binary_count ||
        boundaries.size() != vertices * vertices || attachments.size() != vertices * vertices ||
        spans.size() != vertices * (vertices - 1) / 2 * width)
      throw std::invalid_argument("the scores do not fit the sentence's lattice");
    const auto copy_row = [this](Vertex start, Vertex end, std::span<float> row) {
      std::copy_n(&spans[(end * (end - 1) / 2 + start) * row.size()], row.size(), row.begin());
    };
    return {splits, boundaries, attachments, copy_row};
  }

  std::vector<float> supertags;                        // The log probability of each candidate.
  std::vector<float> splits, boundaries, attachments;  // As in `Scores`.
  std::vector<float> spans;  // The row of every span, by its end and then by its start.
  std::vector<Key> binary_rules, unary_rules;  // As `RuleLabels` takes them.
  std::vector<float> mixing;
};

}  // namespace headway
