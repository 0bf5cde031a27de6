// Loops over floats that the compiler can vectorize, and that give the same bits either way.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "headway/support/base.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define HEADWAY_X86
#elif defined(__aarch64__)
#define HEADWAY_NEON
#endif

// Compiles a function's loops both plainly and for AVX2, where the loader can choose between them.
// The sanitizers start too late for that choice.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && defined(NDEBUG)
#define HEADWAY_VECTORIZED [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define HEADWAY_VECTORIZED
#endif

namespace headway {

// Adds up `term(0)` to `term(count - 1)` in eight lanes, which fixes the order of the sum.
template <class Term>
float sum_in_lanes(std::size_t count, Term term) {
  std::array<float, 8> lanes{};
  const std::size_t whole = count - count % lanes.size();
  for (std::size_t at = 0; at < whole; at += lanes.size()) {
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane] += term(at + lane);
  }
  for (std::size_t at = whole; at < count; ++at) lanes[0] += term(at);
  return std::accumulate(lanes.begin(), lanes.end(), 0.0F);
}

inline float dot(const float* a, const float* b, std::size_t size) {
  return sum_in_lanes(size, [&](std::size_t at) { return a[at] * b[at]; });
}

// The Euclidean length. It is never quite zero, since the smallest squares are lost.
inline float length_of(Span<float> values) {
  return std::sqrt(dot(values.data(), values.data(), values.size()) + 1e-32F);
}

// A maximum of floats is not vectorized, so it is taken over integers in the same order.
inline float greatest(Span<float> values) {
  const auto flipped = [](int bits) { return bits ^ ((bits >> 31) & 0x7FFFFFFF); };
  int most = std::numeric_limits<int>::min();
  for (const float value : values) most = std::max(most, flipped(std::bit_cast<int>(value)));
  return std::bit_cast<float>(flipped(most));
}

// Floats that are not negative are in the same order as their bit patterns.
inline float greatest_magnitude(Span<float> values, float at_least) {
  int most = std::bit_cast<int>(at_least);
  for (const float value : values) most = std::max(most, std::bit_cast<int>(value) & 0x7FFFFFFF);
  return std::bit_cast<float>(most);
}

// The greater of a value and zero, without a branch.
inline float positive_part(float value) {
  return std::bit_cast<float>(std::max(std::bit_cast<int>(value), 0));
}

}  // namespace headway
