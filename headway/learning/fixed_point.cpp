#include "headway/learning/fixed_point.h"

#include <cstring>

#include "headway/learning/dense.h"

#ifdef HEADWAY_X86
#include <immintrin.h>
#endif

namespace headway {
namespace {

using Strip = FixedPointMatrix::Strip;
constexpr u32 kPanel = FixedPointMatrix::kPanel;
// The sums of so many rows with a panel fill the registers.
constexpr u32 kTile = 6;
// So many values of the inputs stay in the second-level cache while the whole matrix passes by.
constexpr std::size_t kValuesAtOnce = 120'000;
constexpr float kRowLength = 32'000;

// Rounds a row, and returns the real value of one integer step.
HEADWAY_VECTORIZED float round_to_length(Span<float> values, std::int16_t* out) {
  const float steps = kRowLength / length_of(values);
  for (const float value : values)
    *out++ = static_cast<std::int16_t>(value * steps + std::copysign(0.5F, value));
  return 1 / steps;
}

using Sums = int[kTile][kPanel];

#ifdef HEADWAY_X86
[[gnu::target("avx2"), gnu::noinline]] void multiply_tile(Span<Strip> panel,
                                                          const std::int16_t* rows, Sums& sums) {
  __m256i totals[kTile * 2] = {};
  for (std::size_t at = 0; at < panel.size(); ++at) {
    const auto* halves = reinterpret_cast<const __m256i*>(&panel[at]);
    const __m256i low = _mm256_load_si256(halves), high = _mm256_load_si256(halves + 1);
#pragma GCC unroll 6
    for (u32 row = 0; row < kTile; ++row) {
      int pair;
      std::memcpy(&pair, rows + 2 * (row * panel.size() + at), sizeof pair);
      const __m256i both = _mm256_set1_epi32(pair);
      totals[2 * row] = _mm256_add_epi32(totals[2 * row], _mm256_madd_epi16(both, low));
      totals[2 * row + 1] = _mm256_add_epi32(totals[2 * row + 1], _mm256_madd_epi16(both, high));
    }
  }
#pragma GCC unroll 12
  for (u32 n = 0; n < kTile * 2; ++n)
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(sums[n / 2]) + n % 2, totals[n]);
}
#else
void multiply_tile(Span<Strip>, const std::int16_t*, Sums&) {}
#endif

}  // namespace

bool FixedPointMatrix::is_usable() { return contains(usable_kernels(), Kernel::kAvx2); }

FixedPointMatrix::FixedPointMatrix(Span<float> weights, u32 inputs)
    : inputs_(inputs),
      outputs_(size32(weights) / inputs),
      pairs_((inputs + 1) / 2),
      strips_(std::size_t{(outputs_ + kPanel - 1) / kPanel} * pairs_) {
  if (!is_usable()) throw std::logic_error("this processor has no kernel for fixed point");
  std::vector<std::int16_t> row(2 * pairs_);
  for (std::size_t output = 0; output < outputs_; ++output) {
    steps_.push_back(round_to_length(weights.subspan(output * inputs, inputs), row.data()));
    for (u32 at = 0; at < pairs_; ++at)
      std::copy_n(&row[2 * at], 2, strips_[output / kPanel * pairs_ + at].values[output % kPanel]);
  }
}

HEADWAY_VECTORIZED void FixedPointMatrix::apply(Span<float> rows, std::span<float> out) const {
  const std::size_t count = rows.size() / inputs_, width = 2 * pairs_;
  const std::size_t tiles = std::min(kValuesAtOnce / width, count) / kTile + 1;
  std::vector<std::int16_t> rounded(tiles * kTile * width);
  std::vector<float> steps(tiles * kTile);
  for (std::size_t first = 0; first < count; first += steps.size()) {
    const std::size_t taken = std::min(steps.size(), count - first);
    for (std::size_t n = 0; n < taken; ++n)
      steps[n] = round_to_length(rows.subspan((first + n) * inputs_, inputs_), &rounded[n * width]);
    for (std::size_t left = 0; left < outputs_; left += kPanel) {
      const Span<Strip> panel = Span<Strip>(strips_).subspan(left / kPanel * pairs_, pairs_);
      const std::size_t filled = std::min<std::size_t>(kPanel, outputs_ - left);
      for (std::size_t top = 0; top < taken; top += kTile) {
        Sums sums{};
        multiply_tile(panel, &rounded[top * width], sums);
        for (std::size_t n = top; n < std::min(top + kTile, taken); ++n) {
          float* __restrict results = &out[(first + n) * outputs_ + left];
          for (std::size_t i = 0; i < filled; ++i)
            results[i] = static_cast<float>(sums[n - top][i]) * steps[n] * steps_[left + i];
        }
      }
    }
  }
}

}  // namespace headway
