#include "headway/supertag/network.h"

#include <numeric>

#include "headway/supertag/network_inputs.h"

namespace headway {
namespace {

// The networks of the first two formats have no learnt weights for mixing their scores.
constexpr CostWeights kRuleWeights{0.7F, 0.25F};
constexpr float kPointerWeight = 0.6F;
// A query for supertags is rounded to sixteen bits, with this many steps to one.
constexpr float kQuerySteps = 512;
// So many sentences go through the LSTM together.
constexpr std::size_t kInStep = 8;

// Lambert's continued fraction, right to 1e-4. The library's differs from one machine to the next.
float rational_tanh(float x) {
  constexpr int kSign = std::numeric_limits<int>::min();
  const int bits = std::bit_cast<int>(x);
  x = std::bit_cast<float>(std::min(bits & ~kSign, std::bit_cast<int>(4.97F)) | (bits & kSign));
  const float s = x * x;
  return x * (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
}

float sigmoid(float x) { return 0.5F + 0.5F * rational_tanh(0.5F * x); }

}  // namespace

Network::Vectors::Vectors(const stored::Embedding& given)
    : size(given.size), scale(given.scale), values(given.values) {
  rows.reserve(given.keys.size());
  for (u32 row = 0; const Key key : given.keys) rows.insert(key, ++row);
}

std::vector<const std::int8_t*> Network::Vectors::find(Span<Key> keys,
                                                       const std::int8_t* otherwise) const {
  for (const Key key : keys) rows.expect(key);
  std::vector<const std::int8_t*> found(keys.size(), otherwise);
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const u32 row = rows.find(keys[at]);
    if (row == Memo::kAbsent) continue;
    found[at] = &values[row * size];
    for (const u32 offset : {0U, size / 2, size - 1}) prefetch(found[at] + offset);
  }
  return found;
}

Network::SpanHeads::SpanHeads(const Grammar& grammar, const NameKeys& keys,
                              const stored::SpanHeads& given)
    : attachment_size(given.attachment_size),
      span_output(given.span_output),
      stems(given.stems),
      labels(grammar, keys, given.binary_rules, given.unary_rules),
      mixing(given.mixing) {}

Network::Network(const Grammar& grammar, const NameKeys& keys, const stored::Network& given)
    : pointer_size_(given.pointer_size),
      distances_(given.distances),
      inputs_(given.inputs),
      labels_(given.labels),
      entries_(given.entries),
      directions_(given.directions.begin(), given.directions.end()),
      hidden_(given.hidden),
      output_(given.output) {
  if (!given.heads.empty()) heads_.emplace(grammar, keys, given.heads[0]);
}

HEADWAY_VECTORIZED std::vector<float> Network::embed(const Observation& seen) const {
  std::vector<float> rows(seen.places.size() * inputs_.size);
  std::vector<int> sums;
  auto out = rows.begin();
  std::vector<Features> inputs = network_inputs(seen);
  for (const Features& features : inputs) inputs_.rows.expect(features[0]);
  Features all;
  for (Vertex vertex = 0; Features& features : inputs) {
    if (heads_ && inputs_.rows.find(features[0]) == Memo::kAbsent)
      add_characters(seen, vertex, features);
    all.insert(all.end(), features.begin(), features.end());
    ++vertex;
  }
  const std::vector<const std::int8_t*> vectors = inputs_.find(all, nullptr);
  auto next = vectors.begin();
  for (const Features& features : inputs) {
    sums.assign(inputs_.size, 0);
    for (const auto end = next + std::ssize(features); next != end; ++next) {
      if (*next) std::transform(sums.begin(), sums.end(), *next, sums.begin(), std::plus());
    }
    for (const int sum : sums) *out++ = static_cast<float>(sum) * inputs_.scale;
  }
  return rows;
}

// Fills one half of each row of the states. The sentences come longest first, and take each step
// together, so that they share the loads of the weights.
HEADWAY_VECTORIZED void Network::recur(u32 direction, Span<Passage> sentences) const {
  const auto& [input, memory] = directions_[direction];
  const std::size_t size = memory.inputs();
  const auto length = [&](std::size_t n) { return sentences[n].states.size() / (2 * size); };
  std::vector<Scratch> given;
  for (std::size_t n = 0; n < sentences.size(); ++n)
    input.apply(sentences[n].inputs, given.emplace_back(length(n) * 4 * size));
  std::size_t active = sentences.size();
  std::vector<float> all_gates(active * 4 * size), cells(active * size), states(active * size);
  for (std::size_t step = 0; step < length(0); ++step) {
    while (length(active - 1) <= step) --active;
    memory.apply(Span<float>(states).first(active * size), all_gates);
    for (std::size_t n = 0; n < active; ++n) {
      const std::size_t at = direction % 2 == 0 ? step : length(n) - 1 - step;
      float *gates = &all_gates[n * 4 * size], *cell = &cells[n * size], *state = &states[n * size];
      const float* own = given[n].data() + at * 4 * size;
      for (std::size_t i = 0; i < 4 * size; ++i) gates[i] += own[i];
      const float *in = gates, *keep = in + size, *value = keep + size, *out = value + size;
      for (std::size_t i = 0; i < size; ++i)
        cell[i] = sigmoid(keep[i]) * cell[i] + sigmoid(in[i]) * rational_tanh(value[i]);
      for (std::size_t i = 0; i < size; ++i) state[i] = sigmoid(out[i]) * rational_tanh(cell[i]);
      std::copy_n(state, size, &sentences[n].states[(2 * at + direction % 2) * size]);
    }
  }
}

std::vector<std::vector<float>> Network::read(Span<const Observation*> sentences) const {
  std::vector<std::vector<float>> states;
  for (const Observation* seen : sentences) states.push_back(embed(*seen));
  for (u32 layer = 0; 2 * layer < directions_.size(); ++layer) {
    const std::vector<std::vector<float>> inputs = std::exchange(states, {});
    std::vector<Passage> passages;
    for (std::size_t n = 0; n < sentences.size(); ++n) {
      states.emplace_back(sentences[n]->places.size() * hidden_.inputs() / 2);
      passages.push_back({inputs[n], states[n]});
    }
    std::ranges::sort(passages, std::greater(), [](const Passage& p) { return p.states.size(); });
    for (const u32 direction : {2 * layer, 2 * layer + 1}) {
      for (std::size_t first = 0; first < passages.size(); first += kInStep)
        recur(direction,
              Span<Passage>(passages).subspan(first, std::min(kInStep, passages.size() - first)));
    }
  }
  return states;
}

// A row for each vertex, with the parts of `Rows` in `heads.py`.
HEADWAY_VECTORIZED Scratch Network::outputs(Span<float> states) const {
  const std::size_t width = hidden_.inputs() / 2, count = states.size() / width;
  // The hidden layer sees the states on both sides of a vertex.
  std::vector<float> pairs(2 * count * width + width);
  for (std::size_t at = 0; at < 2 * count; ++at)
    std::copy_n(&states[at / 2 * width], width, &pairs[(at + 1) * width]);
  Scratch hidden(count * hidden_.outputs()), rows(count * output_.outputs());
  hidden_.apply(Span<float>(pairs).first(2 * count * width), hidden);
  for (float& value : hidden) value = positive_part(value);
  output_.apply(hidden, rows);
  return rows;
}

HEADWAY_VECTORIZED std::vector<float> Network::supertags(const Observation& seen,
                                                         Span<float> rows) const {
  std::vector<float> scores(seen.candidates.size());
  const std::size_t count = heads_ ? kLabels : kLabels - 1;
  Features label_keys, entry_keys, stem_keys;
  for (const Candidate& candidate : seen.candidates) {
    std::copy_n(network_labels(candidate).begin(), count, std::back_inserter(label_keys));
    entry_keys.push_back(heads_ ? candidate.keys.lexeme : candidate.entry);
    stem_keys.push_back(candidate.keys.stem);
  }
  if (heads_) {
    const Vectors& stems = heads_->stems;
    for (std::size_t at = 0; const std::int8_t* prior : stems.find(stem_keys, stems.of_any_other()))
      scores[at++] = *prior * stems.scale;
  }
  const auto labels = labels_.find(label_keys, labels_.of_any_other());
  const auto entries = entries_.find(entry_keys, entries_.of_any_other());
  std::vector<std::int16_t> query(labels_.size);
  for (u32 first = 0, last = 0; first < scores.size(); first = last) {
    last = seen.end_of_vertex(first);
    if (last - first == 1) {
      scores[first] = 0;
      continue;
    }
    const float* given = &rows[seen.candidates[first].start * output_.outputs()];
    for (std::int16_t& value : query)
      value = static_cast<std::int16_t>(std::clamp(*given++ * kQuerySteps, -32767.0F, 32767.0F));
    // Neighbours share most of their labels.
    std::array<const std::int8_t*, kLabels> known{};
    std::array<int, kLabels> products{};
    for (u32 at = first; at < last; ++at) {
      for (std::size_t i = 0; i < count; ++i) {
        const std::int8_t* label = labels[at * count + i];
        if (std::exchange(known[i], label) != label)
          products[i] = std::inner_product(query.begin(), query.end(), label, 0);
      }
      const float sum = std::accumulate(products.begin(), products.end(), 0.0F);
      scores[at] += sum * (labels_.scale / kQuerySteps) + *entries[at] * entries_.scale;
    }
    normalize(std::span(scores).subspan(first, last - first));
  }
  return scores;
}

// Scores each vertex as the start or the end of a phrase that splits at each other vertex. That is
// the split's query times the boundary's key, plus a score for their distance.
HEADWAY_VECTORIZED std::vector<float> Network::boundaries(Span<float> rows) const {
  const u32 width = output_.outputs(), count = size32(rows) / width;
  std::vector<float> scores(count * count);
  for (Vertex split = 1; split + 1 < count; ++split) {
    for (Vertex far_end = 0; far_end < count; ++far_end) {
      if (far_end == split) continue;
      const float* pointers = &rows[boundaries_at(far_end > split)];
      const float *query = pointers + split * width, *nearness = query + 2 * pointer_size_;
      const u32 distance = std::max(split, far_end) - std::min(split, far_end);
      scores[split * count + far_end] =
          dot(query, pointers + far_end * width + pointer_size_, pointer_size_) +
          nearness[std::min(distance, distances_) - 1];
    }
  }
  return scores;
}

// The same for each vertex as the head of the word at each other.
HEADWAY_VECTORIZED std::vector<float> Network::attachments(Span<float> rows) const {
  constexpr float kImpossible = -1e9F;
  const u32 width = output_.outputs(), count = size32(rows) / width, size = heads_->attachment_size;
  if (size == 0) return {};
  const float* pointers = &rows[attachments_at()];
  std::vector<float> scores(count * count, kImpossible);
  for (Vertex dependent = 0; dependent + 1 < count; ++dependent) {
    const float* query = pointers + dependent * width;
    for (Vertex head = 0; head < count; ++head) {
      if (head == dependent) continue;
      const float* nearness = query + 2 * size + (head > dependent ? distances_ : 0);
      const u32 distance = std::max(dependent, head) - std::min(dependent, head);
      scores[dependent * count + head] = dot(query, pointers + head * width + size, size) +
                                         nearness[std::min(distance, distances_) - 1];
    }
  }
  return scores;
}

RuleCosts Network::costs(Span<float> rows, const RuleModel& rules) const {
  const u32 width = output_.outputs(), count = size32(rows) / width;
  const Dense& span_output = heads_->span_output;
  const u32 size = span_output.inputs();
  std::vector<float> halves, splits;
  halves.reserve(2 * size * count);
  splits.reserve((width - spans_at() - 2 * size) * count);
  for (Vertex vertex = 0; vertex < count; ++vertex) {
    const auto own = rows.begin() + vertex * width;
    halves.insert(halves.end(), own + spans_at(), own + spans_at() + 2 * size);
    splits.insert(splits.end(), own + spans_at() + 2 * size, own + width);
  }
  auto spans = [&span_output, size, halves = std::move(halves), vector = std::vector<float>(size)](
                   Vertex start, Vertex end, std::span<float> row) mutable {
    const float *first = &halves[2 * start * size], *last = &halves[(2 * end + 1) * size];
    for (std::size_t i = 0; i < size; ++i) vector[i] = positive_part(first[i] + last[i]);
    span_output.apply(vector, row);
  };
  return rules.costs(count, {splits, boundaries(rows), attachments(rows), std::move(spans)},
                     heads_->labels, heads_->mixing);
}

RuleCosts Network::costs_without_spans(Span<float> rows, const RuleModel& rules) const {
  const u32 width = output_.outputs(), count = size32(rows) / width, first = boundaries_at(2);
  RuleCosts costs = rules.costs(count, kRuleWeights, [&](Vertex vertex) {
    return rows.subspan(vertex * width + first, width - first);
  });
  const std::vector<float> scores = boundaries(rows);
  costs.reach_weight = kPointerWeight;
  for (Vertex split = 1; split + 1 < count; ++split) {
    const Span<float> own = Span<float>(scores).subspan(split * count, count);
    const float start = std::ranges::max(own.first(split));
    const float end = std::ranges::max(own.subspan(split + 1));
    for (Vertex far_end = 0; far_end < count; ++far_end) {
      const float best = far_end < split ? start : end;
      if (far_end != split) costs.reach(split, far_end) = kPointerWeight * (best - own[far_end]);
    }
  }
  return costs;
}

Estimates Network::operator()(const Observation& seen, Span<float> states,
                              const RuleModel& rules) const {
  const Scratch rows = outputs(states);
  return {supertags(seen, rows), heads_ ? costs(rows, rules) : costs_without_spans(rows, rules)};
}

}  // namespace headway
