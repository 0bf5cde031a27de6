// How often things occur in gold trees, by the hashes of their names.
//
// A slot of the stored table is one word: 24 bits of the hash, and a count on a logarithmic scale
// in the other eight. A free slot is zero.
#pragma once

#include <array>
#include <unordered_map>

#include "headway/learning/weights.h"

namespace headway {

class Counts {
 public:
  explicit Counts(Span<u32> slots) : slots_(slots) {
    for (u32 level = 1; level < values_.size(); ++level)
      values_[level] = std::exp(static_cast<float>(level - 1) / kLevelsPerNat);
  }

  explicit operator bool() const { return !slots_.empty(); }
  float operator[](u64 event) const { return values_[slots_[locate(slots_, event)] & 0xFF]; }

  static std::vector<u32> store(const std::unordered_map<u64, u32>& counted) {
    std::vector<std::pair<u64, u32>> sorted(counted.begin(), counted.end());
    std::ranges::sort(sorted);
    std::vector<u32> slots(std::bit_ceil(sorted.size() * 3 / 2 + 1));
    for (const auto& [event, count] : sorted) {
      const auto level = static_cast<u32>(std::lround(std::log(count) * kLevelsPerNat)) + 1;
      slots[locate(slots, event)] = fingerprint(event) << 8 | std::min(level, 0xFFU);
    }
    return slots;
  }

 private:
  static constexpr float kLevelsPerNat = 12;

  static u32 fingerprint(u64 event) { return static_cast<u32>(event >> 40); }
  static std::size_t locate(Span<u32> slots, u64 event) {
    std::size_t at = event & (slots.size() - 1);
    while (slots[at] != 0 && slots[at] >> 8 != fingerprint(event))
      at = (at + 1) & (slots.size() - 1);
    return at;
  }

  Span<u32> slots_;
  std::array<float, 256> values_{};
};

}  // namespace headway
