// Linear models over hashed features, which all the taggers and the parser share.
//
// The weight of a feature for a label lies at the sum of their hashes. Both are hashes of names,
// never of numbers in a grammar, so weights outlive changes to the lexicon.
#pragma once

#include <cmath>

#include "headway/store/sections.h"

namespace headway {

using Key = u32;
using Features = std::vector<Key>;

template <class... Rest>
constexpr Key key(u64 first, Rest... rest) {
  ((first = mix(first, rest)), ...);
  return static_cast<Key>(first);
}
constexpr Key text_key(TextView text) { return key(hash_text(text)); }

// A count as a feature: 0, 1, 2, 3, then by powers of two.
constexpr Key bucket(u32 count) {
  return count < 4 ? count : static_cast<Key>(std::bit_width(count)) + 1;
}

// Collects features. Each call in a row is a template of its own, so append new ones at the end.
class FeatureList {
 public:
  explicit FeatureList(Features& out, u32 first_template = 1) : out_(out), next_(first_template) {}

  template <class... Keys>
  void operator()(Keys... keys) {
    out_.push_back(key(next_++, keys...));
  }
  // One template with any number of values.
  template <class Values, class... Keys>
  void each(const Values& values, Keys... keys) {
    for (const Key value : values) out_.push_back(key(next_, value, keys...));
    ++next_;
  }

 private:
  Features& out_;
  u32 next_;
};

// The weights of one model. It is false if there are none, and then must not be asked for scores.
template <class T>
struct WeightTable {
  using Sum = std::conditional_t<std::is_integral_v<T>, int, float>;

  explicit operator bool() const { return values != nullptr; }

  float score(Span<Key> features, Key label) const {
    Sum sum = 0;
    for (const Key feature : features) sum += values[(feature + label) & mask];
    return static_cast<float>(sum) * scale;
  }

  // Asks for those weights to be fetched from memory, ahead of `score`.
  void expect(Span<Key> features, Key label) const {
    for (const Key feature : features) prefetch(values + ((feature + label) & mask));
  }

  // The scores of the labels from 0 up.
  void score_row(Span<Key> features, std::span<float> out) const {
    if (out.size() > stored::kRowPadding) throw LimitError("a model has too many labels");
    // The bytes of up to 256 features add up in 16 bits.
    using Narrow = std::conditional_t<std::is_integral_v<T>, std::int16_t, float>;
    constexpr std::size_t kPiece = 1024, kLine = 64 / sizeof(T);
    // Nearly all the time is spent waiting for memory, so every row is asked for at once.
    for (const Key feature : features) {
      for (std::size_t i = 0; i < out.size(); i += kLine) prefetch(values + (feature & mask) + i);
    }
    for (std::size_t first = 0; first < out.size(); first += kPiece) {
      const std::size_t count = std::min(kPiece, out.size() - first);
      Narrow sums[kPiece];
      std::fill_n(sums, count, Narrow{0});
      for (const Key feature : features) {
        const T* row = values + (feature & mask) + first;
        for (std::size_t i = 0; i < count; ++i) sums[i] = static_cast<Narrow>(sums[i] + row[i]);
      }
      for (std::size_t i = 0; i < count; ++i) out[first + i] = static_cast<float>(sums[i]) * scale;
    }
  }

  const T* values = nullptr;
  u32 mask = 0;
  float scale = 1;
};

using Weights = WeightTable<std::int8_t>;

inline Weights weights_of(const stored::Weights& given) {
  if (given.values.empty()) return {};
  return {given.values.data(), size32(given.values) - stored::kRowPadding - 1, given.scale};
}

// Turns scores into log probabilities.
inline void normalize(std::span<float> scores) {
  if (scores.empty()) return;
  const float best = *std::ranges::max_element(scores);
  float sum = 0;
  for (const float score : scores) sum += score < best - 20 ? 0 : std::exp(score - best);
  for (float& score : scores) score -= best + std::log(sum);
}

}  // namespace headway
