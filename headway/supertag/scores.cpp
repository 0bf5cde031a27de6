#include "headway/supertag/scores.h"

#include "headway/learning/vectors.h"

namespace headway {
namespace {

// Log odds beyond this count as certain.
constexpr float kCertain = 3;

// Close to the surprisal of an event with these log odds, but exact on every machine.
float surprisal(float odds) {
  const float beyond = positive_part(-kCertain - odds);
  const float doubt = positive_part(kCertain - odds) - beyond;
  return doubt * doubt * (1 / (4 * kCertain)) + beyond;
}

// The scores of one choice become what each option loses against the best.
HEADWAY_VECTORIZED void price_choice(Span<float> scores, float weight, float added,
                                     float* __restrict costs) {
  if (scores.empty()) return;
  const float best = greatest(scores);
  for (const float score : scores) *costs++ = weight * (best - score) + added;
}

HEADWAY_VECTORIZED void price_span(Span<float> scores, u32 binary, const Mixing mixing,
                                   std::span<float> row) {
  const Span<float> odds = scores.subspan(1 + binary);
  price_choice(scores.subspan(1, binary), mixing.binary_rules,
               mixing.brackets * surprisal(scores[0]), row.data());
  float *applied = &row[binary], *omitted = applied + odds.size();
  for (const float each : odds) *applied++ = mixing.unary_rules * surprisal(each);
  for (std::size_t at = 0; at < odds.size(); ++at)
    omitted[at] = mixing.omissions * surprisal(-odds[at]);
  row.back() = sum_in_lanes(odds.size(), [&](std::size_t at) { return omitted[at]; });
}

void pair_twins(Span<RuleId> twins, Span<u32> labels, std::span<float> row) {
  for (std::size_t at = 0; at < twins.size(); at += 2) {
    const u32 first = labels[twins[at]], second = labels[twins[at + 1]];
    if (std::max(first, second) < row.size()) row[first] = std::min(row[first], row[second]);
  }
}

}  // namespace

Mixing::Mixing(Span<float> given) {
  const std::array weights{&supertags,    &splits,      &boundaries, &attachments, &brackets,
                           &binary_rules, &unary_rules, &omissions,  &roots};
  for (std::size_t at = 0; at < weights.size(); ++at)
    *weights[at] = at < given.size() ? given[at] : 0;
}

RuleLabels::RuleLabels(const Grammar& grammar, const NameKeys& keys, Span<Key> binary,
                       Span<Key> unary)
    : binary_count(size32(binary) + 1), unary_count(size32(unary) + 1) {
  for (RuleId rule = 0; rule < grammar.rules.size(); ++rule) {
    const bool is_binary = grammar.rules[rule].arity == 2;
    const Span<Key> known = is_binary ? binary : unary;
    // All the steps of a longer rule share its label.
    const Key name = keys.rules[grammar.last_step(rule)];
    const auto found = std::ranges::lower_bound(known, name);
    const bool has_own = found != known.end() && *found == name;
    const u32 label = has_own ? static_cast<u32>(found - known.begin()) + 1 : 0;
    of_rule.push_back(is_binary ? label : binary_count + label);
  }
}

RuleCosts to_costs(const Grammar& grammar, u32 vertices, Scores scores, const RuleLabels& labels,
                   const Mixing& mixing, Span<float> roots, Span<RuleId> twins) {
  const u32 binary = labels.binary_count, count = binary + labels.unary_count;
  auto spans = [rows = std::move(scores.spans), mixing, binary, twins, of_rule = labels.of_rule,
                raw = std::vector<float>(1 + count)](Vertex start, Vertex end,
                                                     std::span<float> row) mutable {
    rows(start, end, raw);
    price_span(raw, binary, mixing, row);
    pair_twins(twins, of_rule, row);
  };
  RuleCosts costs(grammar, vertices, labels.of_rule, binary, labels.unary_count, std::move(spans));
  costs.supertag_weight = mixing.supertags;
  costs.reach_weight = mixing.boundaries;
  for (RootId root = 0; root < roots.size(); ++root) costs.roots[root] = mixing.roots * roots[root];
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    const std::span<float> row = costs.split_row(vertex);
    price_choice(scores.splits.subspan(vertex * binary, binary), mixing.splits, 0, row.data());
    pair_twins(twins, labels.of_rule, row);
    const Span<float> ends = scores.boundaries.subspan(vertex * vertices, vertices);
    price_choice(ends.first(vertex), mixing.boundaries, 0, &costs.reach(vertex, 0));
    price_choice(ends.subspan(vertex + 1), mixing.boundaries, 0, &costs.reach(vertex, vertex) + 1);
    if (scores.attachments.empty()) continue;
    price_choice(scores.attachments.subspan(vertex * vertices, vertices), mixing.attachments, 0,
                 costs.attachment_row(vertex).data());
  }
  return costs;
}

}  // namespace headway
