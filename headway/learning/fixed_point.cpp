#include "headway/learning/fixed_point.h"

#include <cstring>
#include <utility>

#ifdef HEADWAY_X86
#include <immintrin.h>
#endif

namespace headway {
namespace {

using Strip = FixedPointMatrix::Strip;
constexpr u32 kPanel = FixedPointMatrix::kPanel;
// A kernel multiplies a tile of so many rows with a band of so many panels.
constexpr u32 kTile = 6, kPanelsInBand = 4, kBand = kPanelsInBand * kPanel;
// So many words of the inputs stay in the second-level cache while the whole matrix passes by.
constexpr std::size_t kWordsAtOnce = 60'000;
constexpr float kRowLength = 32'000;
// The size of the Hadamard matrix. Each block of so many values is rotated by itself.
constexpr u32 kRotated = 128;
// VNNI multiplies unsigned bytes with signed ones, so each byte of an input has this added.
constexpr int kByteOffset = 128, kOffsetBits = std::bit_cast<int>(0x80808080U);

using Sums = int[kTile][kBand];

float to_float(float value) { return value; }
float to_float(Bfloat16 value) { return std::bit_cast<float>(u32{value} << 16); }
void assign(float& target, float value) { target = value; }
void assign(Bfloat16& target, float value) {
  target = static_cast<Bfloat16>((std::bit_cast<u32>(value) + 0x8000) >> 16);
}

template <class Integer>
void round_scaled(Span<float> values, float steps, int* words) {
  auto* out = reinterpret_cast<u8*>(words);
  for (const float value : values) {
    const auto rounded = static_cast<Integer>(value * steps + std::copysign(0.5F, value));
    std::memcpy(std::exchange(out, out + sizeof rounded), &rounded, sizeof rounded);
  }
}

#ifdef HEADWAY_X86
[[gnu::target("avx2"), gnu::noinline]] void multiply_pairs(Span<Strip> band, const int* rows,
                                                           Sums& sums) {
  const std::size_t words = band.size() / kPanelsInBand;
  for (u32 panel = 0; panel < kPanelsInBand; ++panel) {
    __m256i totals[kTile * 2] = {};
    for (std::size_t at = 0; at < words; ++at) {
      const auto* halves = reinterpret_cast<const __m256i*>(&band[panel * words + at]);
      const __m256i low = _mm256_load_si256(halves), high = _mm256_load_si256(halves + 1);
#pragma GCC unroll 6
      for (u32 row = 0; row < kTile; ++row) {
        const __m256i pair = _mm256_set1_epi32(rows[row * words + at]);
        totals[2 * row] = _mm256_add_epi32(totals[2 * row], _mm256_madd_epi16(pair, low));
        totals[2 * row + 1] = _mm256_add_epi32(totals[2 * row + 1], _mm256_madd_epi16(pair, high));
      }
    }
#pragma GCC unroll 12
    for (u32 n = 0; n < kTile * 2; ++n)
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(sums[n / 2]) + 2 * panel + n % 2, totals[n]);
  }
}

[[gnu::target("avx512f,avx512vnni"), gnu::noinline]] void multiply_bytes(Span<Strip> band,
                                                                         const int* rows,
                                                                         Sums& sums) {
  const std::size_t words = band.size() / kPanelsInBand;
  __m512i totals[kTile * kPanelsInBand] = {};
  for (std::size_t at = 0; at < words; ++at) {
#pragma GCC unroll 24
    for (u32 n = 0; n < kTile * kPanelsInBand; ++n) {
      const __m512i four = _mm512_set1_epi32(rows[n / kPanelsInBand * words + at]);
      const __m512i strip = _mm512_load_si512(&band[n % kPanelsInBand * words + at]);
      totals[n] = _mm512_dpbusd_epi32(totals[n], four, strip);
    }
  }
#pragma GCC unroll 24
  for (u32 n = 0; n < kTile * kPanelsInBand; ++n)
    _mm512_storeu_si512(&sums[n / kPanelsInBand][n % kPanelsInBand * kPanel], totals[n]);
}

// The fast Walsh–Hadamard transform. It makes each block longer by the root of its size.
[[gnu::target("avx512f"), gnu::noinline]] void rotate_blocks(std::span<float> values) {
  constexpr u32 kLanes = 16, kVectors = kRotated / kLanes;
  const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (std::size_t first = 0; first < values.size(); first += kRotated) {
    __m512 block[kVectors];
    for (u32 n = 0; n < kVectors; ++n) block[n] = _mm512_loadu_ps(&values[first + n * kLanes]);
#pragma GCC unroll 4
    for (u32 distance = 1; distance < kLanes; distance *= 2) {
      const __m512i bit = _mm512_set1_epi32(static_cast<int>(distance));
      const __mmask16 is_upper = _mm512_test_epi32_mask(lanes, bit);
      for (__m512& own : block) {
        const __m512 other = _mm512_permutex2var_ps(own, _mm512_xor_si512(lanes, bit), own);
        own = _mm512_mask_sub_ps(_mm512_add_ps(other, own), is_upper, other, own);
      }
    }
#pragma GCC unroll 3
    for (u32 distance = 1; distance < kVectors; distance *= 2) {
      for (u32 n = 0; n < kVectors; ++n) {
        if (n & distance) continue;
        const __m512 lower = block[n], upper = block[n + distance];
        block[n] = _mm512_add_ps(lower, upper);
        block[n + distance] = _mm512_sub_ps(lower, upper);
      }
    }
    for (u32 n = 0; n < kVectors; ++n) _mm512_storeu_ps(&values[first + n * kLanes], block[n]);
  }
}
#else
void multiply_pairs(Span<Strip>, const int*, Sums&) {}
void multiply_bytes(Span<Strip>, const int*, Sums&) {}
void rotate_blocks(std::span<float>) {}
#endif

u32 rounded_up(u32 count, u32 unit) { return (count + unit - 1) / unit * unit; }

}  // namespace

std::vector<Kernel> FixedPointMatrix::kernels() {
  std::vector<Kernel> found = usable_kernels();
  std::erase_if(found, [](Kernel own) { return own != Kernel::kAvx2 && own != Kernel::kVnni; });
  return found;
}

template <class Value>
float FixedPointMatrix::round(Span<Value> row, std::vector<float>& padded, int* words) const {
  for (std::size_t at = 0; at < row.size(); ++at) padded[at] = to_float(row[at]);
  std::fill(padded.begin() + inputs_, padded.end(), 0.0F);
  if (!has_bytes_) {
    const float steps = kRowLength / length_of(padded);
    round_scaled<std::int16_t>(padded, steps, words);
    return 1 / steps;
  }
  rotate_blocks(padded);
  const float steps = (kByteOffset - 1) / greatest_magnitude(padded, 1e-20F);
  round_scaled<std::int8_t>(padded, steps, words);
  return 1 / (steps * std::sqrt(float{kRotated}));
}

FixedPointMatrix::FixedPointMatrix(Span<float> weights, u32 inputs, Kernel kernel)
    : inputs_(inputs),
      outputs_(size32(weights) / inputs),
      has_bytes_(kernel == Kernel::kVnni),
      padded_inputs_(rounded_up(inputs, has_bytes_ ? kRotated : 2)),
      words_(padded_inputs_ / (has_bytes_ ? 4 : 2)),
      strips_(std::size_t{rounded_up(outputs_, kBand) / kPanel} * words_) {
  if (!contains(kernels(), kernel)) throw std::invalid_argument("that kernel cannot be used here");
  std::vector<float> padded(padded_inputs_);
  std::vector<int> row(words_);
  for (std::size_t output = 0; output < outputs_; ++output) {
    steps_.push_back(round(weights.subspan(output * inputs, inputs), padded, row.data()));
    for (u32 at = 0; at < words_; ++at)
      strips_[output / kPanel * words_ + at].words[output % kPanel] = row[at];
    const auto* bytes = reinterpret_cast<const signed char*>(row.data());
    zeros_.push_back(has_bytes_ ? kByteOffset * std::accumulate(bytes, bytes + padded_inputs_, 0)
                                : 0);
  }
}

template <class Value>
void FixedPointMatrix::multiply(Span<Value> rows, Span<float> biases, std::span<Value> out) const {
  const std::size_t count = rows.size() / inputs_, words = words_;
  const std::size_t tiles = std::min(kWordsAtOnce / words, count) / kTile + 1;
  std::vector<float> padded(padded_inputs_), steps(tiles * kTile);
  std::vector<int> rounded(steps.size() * words);
  for (std::size_t first = 0; first < count; first += steps.size()) {
    const std::size_t taken = std::min(steps.size(), count - first);
    for (std::size_t n = 0; n < taken; ++n)
      steps[n] = round(rows.subspan((first + n) * inputs_, inputs_), padded, &rounded[n * words]);
    if (has_bytes_) {
      for (int& word : rounded) word ^= kOffsetBits;
    }
    for (std::size_t left = 0; left < outputs_; left += kBand) {
      const Span<Strip> band(&strips_[left / kPanel * words], kPanelsInBand * words);
      const std::size_t filled = std::min<std::size_t>(kBand, outputs_ - left);
      for (std::size_t top = 0; top < taken; top += kTile) {
        Sums sums;
        (has_bytes_ ? multiply_bytes : multiply_pairs)(band, &rounded[top * words], sums);
        for (std::size_t n = top; n < std::min(top + kTile, taken); ++n) {
          Value* __restrict results = &out[(first + n) * outputs_ + left];
          for (std::size_t i = 0; i < filled; ++i) {
            const auto sum = static_cast<float>(sums[n - top][i] - zeros_[left + i]);
            assign(results[i], sum * steps[n] * steps_[left + i] + biases[left + i]);
          }
        }
      }
    }
  }
}

HEADWAY_VECTORIZED void FixedPointMatrix::apply(Span<float> rows, Span<float> biases,
                                                std::span<float> out) const {
  multiply(rows, biases, out);
}

HEADWAY_VECTORIZED void FixedPointMatrix::apply(Span<Bfloat16> rows, Span<float> biases,
                                                std::span<Bfloat16> out) const {
  multiply(rows, biases, out);
}

}  // namespace headway
