#include "headway/learning/dense.h"

#include <cstring>

#ifdef HEADWAY_X86
#include <immintrin.h>
#elif defined(HEADWAY_NEON)
#include <arm_neon.h>
#endif

namespace headway {
namespace {

constexpr u32 kRows = stored::kBlockRows, kColumns = stored::kBlockColumns;  // Of a block.
// So many rows of inputs share each load of a block.
constexpr u32 kGroup = 4;
// The matrix is multiplied in bands of so many rows. The last is padded with zeros.
constexpr u32 kBandRows = 4 * kRows;
// Inputs are rounded to seven unsigned bits, so that the sum of two products fits in sixteen. An
// input of zero is stored as this value.
constexpr u8 kZero = 64;

constexpr float kLargestNarrowSum = 32767;

// Rounds a row of inputs, after scaling it to a length of at most `longest`. Returns the real value
// of one integer step.
float round_inputs(Span<float> values, float longest, u8* out) {
  float steps = (kZero - 1) / greatest_magnitude(values, 1e-9F);
  if (longest < kInfinity) steps = std::min(steps, longest / length_of(values));
  for (const float value : values)
    *out++ = static_cast<u8>(static_cast<int>(value * steps + (kZero + 0.5F)));
  return 1 / steps;
}

}  // namespace

// Each takes a band of the matrix and `Count` rows of inputs, and writes as many rows of sums.
struct Kernels {
  using Block = Dense::Block;

  template <u32 Count>
  static void portable(Span<Block> blocks, const u8* inputs, u32 columns, int* sums) {
    const std::size_t width = blocks.size() * sizeof(Block) / columns;
    for (auto block = blocks.begin(); block != blocks.end(); sums += kRows) {
      for (u32 n = 0; n < Count; ++n) std::fill_n(sums + n * width, kRows, 0);
      for (u32 column = 0; column < columns; column += kColumns, ++block) {
        for (u32 n = 0; n < Count; ++n) {
          const u8* four = inputs + n * columns + column;
          const int a = four[0], b = four[1], c = four[2], d = four[3];
          for (u32 row = 0; row < kRows; ++row) {
            const std::int8_t* w = block->values[row];
            sums[n * width + row] += a * w[0] + b * w[1] + c * w[2] + d * w[3];
          }
        }
      }
    }
  }

  static int four_bytes(const u8* at) {
    int word;
    std::memcpy(&word, at, sizeof word);
    return word;
  }

#ifdef HEADWAY_NEON
  // A register holds four rows of a block. Inputs have seven bits, so they can be taken as signed.
  template <u32 Count>
  static void neon(Span<Block> blocks, const u8* inputs, u32 columns, int* sums) {
    constexpr u32 kQuarters = kRows / 4;
    const std::size_t width = blocks.size() * sizeof(Block) / columns;
    for (auto block = blocks.begin(); block != blocks.end(); sums += kRows) {
      int32x4_t totals[Count][kQuarters] = {};
      for (u32 column = 0; column < columns; column += kColumns, ++block) {
        for (u32 n = 0; n < Count; ++n) {
          const int8x16_t four =
              vreinterpretq_s8_s32(vdupq_n_s32(four_bytes(inputs + n * columns + column)));
          for (u32 quarter = 0; quarter < kQuarters; ++quarter) {
            const int8x16_t weights = vld1q_s8(block->values[4 * quarter]);
            const int16x8_t pairs = vpaddq_s16(vmull_s8(vget_low_s8(weights), vget_low_s8(four)),
                                               vmull_high_s8(weights, four));
            totals[n][quarter] = vpadalq_s16(totals[n][quarter], pairs);
          }
        }
      }
      for (u32 n = 0; n < Count * kQuarters; ++n)
        vst1q_s32(sums + n / kQuarters * width + n % kQuarters * 4,
                  totals[n / kQuarters][n % kQuarters]);
    }
  }
#endif

#ifdef HEADWAY_X86

  // The sums in one register. If they were kept in the intrinsics' own types, GCC would copy each
  // of them at every step.
  template <bool IsNarrow, u32 Bytes>
  struct Lanes {
    using Sums [[gnu::vector_size(Bytes)]] = std::conditional_t<IsNarrow, u16, int>;
  };

  // These keep several blocks of sums in registers, so that they share each load of the inputs.
  template <u32 Count, bool IsNarrow>
  [[gnu::target("avx2")]] static void avx2(Span<Block> band, const u8* inputs, u32 columns,
                                           int* sums) {
    using Sums = typename Lanes<IsNarrow, 32>::Sums;
    constexpr u32 kHalves = 8 / Count;  // A register holds half a block.
    const __m256i ones = _mm256_set1_epi16(1);
    const std::size_t across = columns / kColumns;
    for (u32 top = 0; top < kBandRows; top += kHalves * kRows / 2) {
      Sums totals[Count][kHalves] = {};
      const Block* first = &band[top / kRows * across];
#pragma GCC unroll 2
      for (std::size_t at = 0; at < across; ++at) {
        __m256i weights[kHalves];
        for (u32 half = 0; half < kHalves; ++half)
          weights[half] =
              reinterpret_cast<const __m256i*>(first + half / 2 * across + at)[half % 2];
        for (u32 n = 0; n < Count; ++n) {
          const __m256i four = _mm256_set1_epi32(four_bytes(inputs + (n * across + at) * kColumns));
          for (u32 half = 0; half < kHalves; ++half) {
            const __m256i pairs = _mm256_maddubs_epi16(four, weights[half]);
            totals[n][half] += Sums(IsNarrow ? pairs : _mm256_madd_epi16(pairs, ones));
          }
        }
      }
#pragma GCC unroll 8
      for (u32 n = 0; n < Count * kHalves; ++n) {
        const auto total = __m256i(totals[n / kHalves][n % kHalves]);
        _mm256_storeu_si256(
            reinterpret_cast<__m256i*>(sums + n / kHalves * kBandRows + top) + n % kHalves,
            IsNarrow ? _mm256_madd_epi16(total, ones) : total);
      }
    }
  }

  template <u32 Count, bool IsNarrow>
  [[gnu::target("avx512bw")]] static void avx512(Span<Block> band, const u8* inputs, u32 columns,
                                                 int* sums) {
    constexpr u32 kDown = kBandRows / kRows;
    using Sums = typename Lanes<IsNarrow, 64>::Sums;
    const __m512i ones = _mm512_set1_epi16(1);
    const std::size_t across = columns / kColumns;
    Sums totals[Count * kDown] = {};
    for (std::size_t at = 0; at < across; ++at) {
#pragma GCC unroll 16
      for (u32 n = 0; n < Count * kDown; ++n) {
        const __m512i four =
            _mm512_set1_epi32(four_bytes(inputs + (n / kDown * across + at) * kColumns));
        const __m512i pairs =
            _mm512_maddubs_epi16(four, _mm512_load_si512(&band[n % kDown * across + at]));
        totals[n] += Sums(IsNarrow ? pairs : _mm512_madd_epi16(pairs, ones));
      }
    }
#pragma GCC unroll 16
    for (u32 n = 0; n < Count * kDown; ++n) {
      const auto total = __m512i(totals[n]);
      _mm512_storeu_si512(sums + n * kRows, IsNarrow ? _mm512_madd_epi16(total, ones) : total);
    }
  }

  // The same, with one instruction in the place of three.
  template <u32 Count>
  [[gnu::target("avx512vnni")]] static void vnni(Span<Block> band, const u8* inputs, u32 columns,
                                                 int* sums) {
    constexpr u32 kDown = kBandRows / kRows;
    using Sums = Lanes<false, 64>::Sums;
    const std::size_t across = columns / kColumns;
    Sums totals[Count * kDown] = {};
    for (std::size_t at = 0; at < across; ++at) {
#pragma GCC unroll 16
      for (u32 n = 0; n < Count * kDown; ++n) {
        const __m512i four =
            _mm512_set1_epi32(four_bytes(inputs + (n / kDown * across + at) * kColumns));
        const __m512i weights = _mm512_load_si512(&band[n % kDown * across + at]);
        totals[n] = Sums(_mm512_dpbusd_epi32(__m512i(totals[n]), four, weights));
      }
    }
#pragma GCC unroll 16
    for (u32 n = 0; n < Count * kDown; ++n)
      _mm512_storeu_si512(sums + n * kRows, __m512i(totals[n]));
  }
#endif

  template <u32 Count>
  static Dense::Multiply choose([[maybe_unused]] Kernel kernel, [[maybe_unused]] bool is_narrow) {
#ifdef HEADWAY_X86
    if (kernel == Kernel::kAvx2) return is_narrow ? avx2<Count, true> : avx2<Count, false>;
    if (kernel == Kernel::kAvx512) return is_narrow ? avx512<Count, true> : avx512<Count, false>;
    if (kernel == Kernel::kVnni) return vnni<Count>;
#elif defined(HEADWAY_NEON)
    if (kernel == Kernel::kNeon) return neon<Count>;
#endif
    return portable<Count>;
  }
};

std::vector<Kernel> usable_kernels() {
  std::vector kernels{Kernel::kPortable};
#ifdef HEADWAY_X86
  if (__builtin_cpu_supports("avx2")) kernels.push_back(Kernel::kAvx2);
  if (__builtin_cpu_supports("avx512bw")) kernels.push_back(Kernel::kAvx512);
  if (__builtin_cpu_supports("avx512vnni")) kernels.push_back(Kernel::kVnni);
#elif defined(HEADWAY_NEON)
  kernels.push_back(Kernel::kNeon);
#endif
  return kernels;
}

Dense::Dense(const stored::Dense& layer, Kernel kernel)
    : inputs_(layer.inputs),
      is_narrow_(layer.is_narrow),
      scales_(layer.scales),
      biases_(layer.biases),
      multiply_one_(Kernels::choose<1>(kernel, is_narrow_)),
      multiply_group_(Kernels::choose<kGroup>(kernel, is_narrow_)),
      zeros_((outputs() + kBandRows - 1) / kBandRows * kBandRows) {
  // Loads that straddle cache lines take twice as long, so the blocks are copied out of the model.
  const Span<std::int8_t> bytes = layer.blocks;
  blocks_.resize(std::max(bytes.size(), zeros_.size() * inputs_) / sizeof(Block));
  std::ranges::copy(bytes, reinterpret_cast<std::int8_t*>(blocks_.data()));
  for (u32 top = 0; top < outputs(); top += kBandRows)
    multiply_one_(band(top), std::vector(inputs_, kZero).data(), inputs_, &zeros_[top]);
  // Rounding moves each input by at most a half.
  if (is_narrow_)
    longest_input_ = kLargestNarrowSum / longest_row() - std::sqrt(static_cast<float>(inputs_)) / 2;
}

float Dense::longest_row() const {
  std::vector<int> squares(zeros_.size() + 1, 1);
  for (std::size_t at = 0; at < blocks_.size(); ++at) {
    for (u32 row = 0; row < kRows; ++row) {
      for (const int weight : blocks_[at].values[row])
        squares.at(at / (inputs_ / kColumns) * kRows + row) += weight * weight;
    }
  }
  return std::sqrt(static_cast<float>(std::ranges::max(squares)));
}

Span<Dense::Block> Dense::band(u32 top) const {
  return Span<Block>(blocks_).subspan(top * inputs_ / sizeof(Block),
                                      kBandRows * inputs_ / sizeof(Block));
}

HEADWAY_VECTORIZED void Dense::apply(Span<float> rows, std::span<float> out) const {
  const u32 count = size32(rows) / inputs_;
  const int unused_bits = is_narrow_ ? 16 : 0;  // At the top of a sum.
  // One allocation has the steps, and then the rounded inputs.
  const Scratch steps(count + rows.size() / sizeof(float));
  u8* const rounded = reinterpret_cast<u8*>(steps.data() + count);
  for (u32 n = 0; n < count; ++n)
    steps[n] =
        round_inputs(rows.subspan(n * inputs_, inputs_), longest_input_, &rounded[n * inputs_]);
  // A band of the matrix stays in the first-level cache while all the inputs pass by.
  for (u32 top = 0; top < outputs(); top += kBandRows) {
    const u32 filled = std::min(kBandRows, outputs() - top);
    for (u32 first = 0, group; first < count; first += group) {
      group = count - first >= kGroup ? kGroup : 1;
      alignas(64) int sums[kGroup * kBandRows];
      (group == 1 ? multiply_one_ : multiply_group_)(band(top), &rounded[first * inputs_], inputs_,
                                                     sums);
      for (u32 n = 0; n < group; ++n) {
        float* __restrict results = &out[(first + n) * outputs() + top];
        const int *own = &sums[n * kBandRows], *zeros = &zeros_[top];
        const float step = steps[first + n], *scales = &scales_[top], *biases = &biases_[top];
        for (std::size_t i = 0; i < filled; ++i) {
          const int sum = (own[i] - zeros[i]) << unused_bits >> unused_bits;
          results[i] = static_cast<float>(sum) * step * scales[i] + biases[i];
        }
      }
    }
  }
}

}  // namespace headway
