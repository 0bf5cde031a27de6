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
// The size of the Hadamard matrix. Each block of so many values is rotated by itself.
constexpr u32 kRotated = 128;
// With AVX2: the words in a run; the most steps, such that two products fit in sixteen bits; and
// the length of the half of a run that goes into one sum, which rounding leaves under 2 ** 7.5.
constexpr u32 kNarrowRun = 16;
constexpr int kNarrowLevels = 90;
constexpr float kNarrowLength = 178;

// What a kernel multiplies. A tile has the first run of each of its rows, then the second, and so
// on. Each of those has a step, and each run of the band has a start.
struct Operands {
  Span<Strip> band;
  const Strip* starts;
  const int* rows;
  const float* steps;
};
using Sums = float[kTile][kBand];

float to_float(float value) { return value; }
float to_float(Bfloat16 value) { return std::bit_cast<float>(u32{value} << 16); }
void assign(float& target, float value) { target = value; }
void assign(Bfloat16& target, float value) {
  target = static_cast<Bfloat16>((std::bit_cast<u32>(value) + 0x8000) >> 16);
}

void round_scaled(Span<float> values, float resolution, int offset, int* words) {
  u8* __restrict out = reinterpret_cast<u8*>(words);
  for (const float value : values)
    *out++ =
        static_cast<u8>(static_cast<int>(value * resolution + std::copysign(0.5F, value)) + offset);
}

#ifdef HEADWAY_X86
[[gnu::target("avx2"), gnu::noinline]] void multiply_narrow(const Operands& given, Sums& sums) {
  const std::size_t runs = given.band.size() / kPanelsInBand / kNarrowRun;
  std::memset(sums, 0, sizeof sums);
  for (std::size_t turn = 0; turn < kPanelsInBand * runs; ++turn) {
    const std::size_t panel = turn % kPanelsInBand, in_row = turn / kPanelsInBand;
    const std::size_t run = panel * runs + in_row;
    const auto* halves = reinterpret_cast<const __m256i*>(&given.band[run * kNarrowRun]);
    const int* rows = given.rows + in_row * kTile * kNarrowRun;
    __m256i totals[kTile * 2];
#pragma GCC unroll 12
    for (u32 n = 0; n < kTile * 2; ++n)
      totals[n] = _mm256_load_si256(reinterpret_cast<const __m256i*>(given.starts + run) + n % 2);
#pragma GCC unroll 16
    for (std::size_t at = 0; at < kNarrowRun; ++at) {
#pragma GCC unroll 12
      for (u32 n = 0; n < kTile * 2; ++n) {
        const __m256i four = _mm256_set1_epi32(rows[n / 2 * kNarrowRun + at]);
        totals[n] = _mm256_add_epi16(totals[n], _mm256_maddubs_epi16(four, halves[2 * at + n % 2]));
        // Else GCC starts all the products first, and runs out of registers.
        asm volatile("" : "+x"(totals[n]));
      }
    }
#pragma GCC unroll 12
    for (u32 n = 0; n < kTile * 2; ++n) {
      float* sum = &sums[n / 2][panel * kPanel + n % 2 * kPanel / 2];
      const __m256 own = _mm256_cvtepi32_ps(_mm256_madd_epi16(totals[n], _mm256_set1_epi16(1)));
      _mm256_storeu_ps(sum, _mm256_loadu_ps(sum) + own * given.steps[in_row * kTile + n / 2]);
    }
  }
}

[[gnu::target("avx512f,avx512vnni"), gnu::noinline]] void multiply_wide(const Operands& given,
                                                                        Sums& sums) {
  const std::size_t words = given.band.size() / kPanelsInBand;
  __m512i totals[kTile * kPanelsInBand];
#pragma GCC unroll 24
  for (u32 n = 0; n < kTile * kPanelsInBand; ++n)
    totals[n] = _mm512_load_si512(&given.starts[n % kPanelsInBand]);
  for (std::size_t at = 0; at < words; ++at) {
#pragma GCC unroll 24
    for (u32 n = 0; n < kTile * kPanelsInBand; ++n) {
      const __m512i four = _mm512_set1_epi32(given.rows[n / kPanelsInBand * words + at]);
      const __m512i strip = _mm512_load_si512(&given.band[n % kPanelsInBand * words + at]);
      totals[n] = _mm512_dpbusd_epi32(totals[n], four, strip);
    }
  }
#pragma GCC unroll 24
  for (u32 n = 0; n < kTile * kPanelsInBand; ++n) {
    _mm512_storeu_ps(&sums[n / kPanelsInBand][n % kPanelsInBand * kPanel],
                     _mm512_maskz_cvtepi32_ps(0xFFFF, totals[n]) * given.steps[n / kPanelsInBand]);
  }
}

// The fast Walsh–Hadamard transform. It makes each block longer by the root of its size.
[[gnu::target("avx2"), gnu::noinline]] void rotate_blocks(std::span<float> values) {
  constexpr u32 kLanes = 8;
  for (float* block = values.data(); block != values.data() + values.size(); block += kRotated) {
    for (u32 at = 0; at < kRotated; at += kLanes) {
      __m256 own = _mm256_loadu_ps(block + at), other = _mm256_permute_ps(own, 0b10'11'00'01);
      own = _mm256_blend_ps(other + own, other - own, 0b1010'1010);
      other = _mm256_permute_ps(own, 0b01'00'11'10);
      own = _mm256_blend_ps(other + own, other - own, 0b1100'1100);
      other = _mm256_permute2f128_ps(own, own, 1);
      _mm256_storeu_ps(block + at, _mm256_blend_ps(other + own, other - own, 0b1111'0000));
    }
#pragma GCC unroll 4
    for (u32 distance = kLanes; distance < kRotated; distance *= 2) {
#pragma GCC unroll 16
      for (u32 at = 0; at < kRotated; at += kLanes) {
        if (at & distance) continue;
        const __m256 lower = _mm256_loadu_ps(block + at);
        const __m256 upper = _mm256_loadu_ps(block + at + distance);
        _mm256_storeu_ps(block + at, lower + upper);
        _mm256_storeu_ps(block + at + distance, lower - upper);
      }
    }
  }
}
#else
void multiply_narrow(const Operands&, Sums&) {}
void multiply_wide(const Operands&, Sums&) {}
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
void FixedPointMatrix::rotate(Span<Value> row, std::span<float> padded) const {
  for (std::size_t at = 0; at < row.size(); ++at) padded[at] = to_float(row[at]);
  std::fill(padded.begin() + inputs_, padded.end(), 0.0F);
  rotate_blocks(padded);
}

float FixedPointMatrix::resolution(Span<float> run) const {
  const float most = static_cast<float>(levels_) / greatest_magnitude(run, 1e-20F);
  if (!is_narrow_) return most;
  // The first two bytes of each word go into one sum, and the last two into another.
  std::array<float, 8> lanes{};
  for (std::size_t at = 0; at < 4 * kNarrowRun; at += lanes.size()) {
    for (std::size_t n = 0; n < lanes.size(); ++n)
      lanes[n] += (run[at + n] * most) * (run[at + n] * most);
  }
  const float longer = std::max(lanes[0] + lanes[1] + lanes[4] + lanes[5],
                                lanes[2] + lanes[3] + lanes[6] + lanes[7]);
  return most * kNarrowLength / std::max(std::sqrt(longer), kNarrowLength);
}

int FixedPointMatrix::start_of(Span<int> run) const {
  const auto* bytes = reinterpret_cast<const signed char*>(run.data());
  int sums[2] = {};
  for (std::size_t at = 0; at < run.size_bytes(); ++at) sums[at / 2 % 2] -= offset_ * bytes[at];
  if (!is_narrow_) return sums[0] + sums[1];
  return std::bit_cast<int>(static_cast<u32>(sums[1]) << 16 | static_cast<std::uint16_t>(sums[0]));
}

FixedPointMatrix::FixedPointMatrix(Span<float> weights, u32 inputs, Kernel kernel)
    : inputs_(inputs),
      outputs_(size32(weights) / inputs),
      is_narrow_(kernel == Kernel::kAvx2),
      words_(rounded_up(inputs, kRotated) / 4),
      run_words_(is_narrow_ ? kNarrowRun : words_),
      levels_(is_narrow_ ? kNarrowLevels : 127),
      offset_(is_narrow_ ? kNarrowLevels : 128),
      strips_(std::size_t{rounded_up(outputs_, kBand) / kPanel} * words_),
      starts_(strips_.size() / run_words_) {
  if (!contains(kernels(), kernel)) throw std::invalid_argument("that kernel cannot be used here");
  std::vector<float> padded(4 * words_);
  std::vector<int> row(words_);
  for (std::size_t output = 0; output < outputs_; ++output) {
    rotate(weights.subspan(output * inputs, inputs), padded);
    float least = kInfinity;
    for (u32 at = 0; at < words_; at += run_words_)
      least = std::min(least, resolution({&padded[4 * at], 4 * run_words_}));
    round_scaled(padded, least, 0, row.data());
    steps_.push_back(1 / (least * kRotated));
    const std::size_t first = output / kPanel * words_, lane = output % kPanel;
    for (u32 at = 0; at < words_; ++at) strips_[first + at].words[lane] = row[at];
    for (u32 at = 0; at < words_; at += run_words_)
      starts_[(first + at) / run_words_].words[lane] = start_of({&row[at], run_words_});
  }
}

template <class Value>
void FixedPointMatrix::multiply(Span<Value> rows, Span<float> biases, std::span<Value> out) const {
  const std::size_t count = rows.size() / inputs_, words = words_, runs = words / run_words_;
  const std::size_t at_once = (std::min(kWordsAtOnce / words, count) / kTile + 1) * kTile;
  std::vector<float> padded(4 * words), steps(at_once * runs);
  std::vector<int> rounded(at_once * words);
  for (std::size_t first = 0; first < count; first += at_once) {
    const std::size_t taken = std::min(at_once, count - first);
    for (std::size_t n = 0; n < taken; ++n) {
      rotate(rows.subspan((first + n) * inputs_, inputs_), padded);
      for (std::size_t run = 0; run < runs; ++run) {
        const Span<float> values(&padded[4 * run * run_words_], 4 * run_words_);
        const float own = resolution(values);
        const std::size_t place = (n / kTile * runs + run) * kTile + n % kTile;
        round_scaled(values, own, offset_, &rounded[place * run_words_]);
        steps[place] = 1 / own;
      }
    }
    for (std::size_t left = 0; left < outputs_; left += kBand) {
      const Span<Strip> band(&strips_[left / kPanel * words], kPanelsInBand * words);
      const Strip* starts = &starts_[left / kPanel * runs];
      const std::size_t filled = std::min<std::size_t>(kBand, outputs_ - left);
      for (std::size_t top = 0; top < taken; top += kTile) {
        Sums sums;
        (is_narrow_ ? multiply_narrow : multiply_wide)(
            {band, starts, &rounded[top * words], &steps[top * runs]}, sums);
        for (std::size_t n = top; n < std::min(top + kTile, taken); ++n) {
          Value* __restrict results = &out[(first + n) * outputs_ + left];
          for (std::size_t i = 0; i < filled; ++i)
            assign(results[i], sums[n - top][i] * steps_[left + i] + biases[left + i]);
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
