// Stored feature structures: immutable, flat, and free of pointers, so that they can be mapped
// from a file, shared by threads, hashed and compared as plain words.
//
// A graph spells out only what its types do not already say. A node without arcs stands for the
// whole constraint of its type, which all such nodes share, and a missing arc stands for the
// feature's most general value.
#pragma once

#include <bit>

#include "headway/grammar/base.h"

namespace headway {

using Type = u32;  // Numbers past the hierarchy's are strings.
using Feature = u32;
using Path = Span<Feature>;

inline constexpr Type kTop = 0;

// An arc is one word, with the feature in the high bits so that arcs sort by feature.
using Arc = u32;
inline constexpr u32 kTargetBits = 21;
inline constexpr u32 kMaxNodes = 1U << kTargetBits;
constexpr Arc make_arc(Feature feature, u32 target) { return feature << kTargetBits | target; }
constexpr Feature feature_of(Arc arc) { return arc >> kTargetBits; }
constexpr u32 target_of(Arc arc) { return arc & (kMaxNodes - 1); }

inline u32 find_target(Span<Arc> arcs, Feature feature) {
  for (const Arc arc : arcs) {
    if (feature_of(arc) == feature) return target_of(arc);
  }
  return kNone;
}

struct Node {
  Type type;
  u32 arcs;  // The index of the first arc, then eight bits of count.

  static constexpr u32 run(u32 first, u32 count) { return first << 8 | count; }
  u32 first() const { return arcs >> 8; }
  u32 count() const { return arcs & 0xFF; }
};

// Words: the node count, the arc count, the nodes with the root last, the arcs.
class Graph {
 public:
  Graph() = default;
  explicit Graph(const u32* words) : words_(words) {}

  explicit operator bool() const { return words_ != nullptr; }
  const u32* data() const { return words_; }
  Span<u32> words() const { return {words_, 2 + 2 * words_[0] + words_[1]}; }
  u32 size() const { return words_[0]; }
  u32 root() const { return size() - 1; }
  static u32 type_index(u32 node) { return 2 + 2 * node; }
  Node node(u32 index) const { return {words_[type_index(index)], words_[type_index(index) + 1]}; }
  Span<Arc> all_arcs() const { return {words_ + 2 + 2 * words_[0], words_[1]}; }
  Span<Arc> arcs(u32 index) const {
    return all_arcs().subspan(node(index).first(), node(index).count());
  }

  bool operator==(Graph other) const { return std::ranges::equal(words(), other.words()); }
  u64 hash() const {
    // Two lanes of two words each, since one multiplication must wait for the last.
    const Span<u32> all = words();
    u64 a = 0, b = 1;
    std::size_t at = 0;
    for (; at + 4 <= all.size(); at += 4) {
      a = (std::rotl(a, 23) + (u64{all[at]} << 32 | all[at + 1])) * 0x9E3779B97F4A7C15ULL;
      b = (std::rotl(b, 23) + (u64{all[at + 2]} << 32 | all[at + 3])) * 0xC2B2AE3D27D4EB4FULL;
    }
    for (; at < all.size(); ++at) a = mix(a, all[at]);
    return mix(a, b);
  }

 private:
  const u32* words_ = nullptr;
};

// Keeps runs of words at fixed addresses until it is cleared.
class Arena {
 public:
  std::span<u32> keep(Span<u32> words) {
    while (current_ < blocks_.size() && room(blocks_[current_]) < words.size()) ++current_;
    if (current_ == blocks_.size()) blocks_.emplace_back().reserve(std::max(kBlock, words.size()));
    std::vector<u32>& block = blocks_[current_];
    block.insert(block.end(), words.begin(), words.end());
    bytes_ += words.size_bytes();
    return std::span(block).last(words.size());
  }
  Graph keep(Graph graph) { return graph ? Graph(keep(graph.words()).data()) : graph; }

  std::size_t bytes() const { return bytes_; }
  void clear() {
    if (blocks_.size() > kBlocksKept) blocks_.resize(kBlocksKept);
    for (auto& block : blocks_) block.clear();
    current_ = bytes_ = 0;
  }

 private:
  static constexpr std::size_t kBlock = 1 << 18, kBlocksKept = 16;
  static std::size_t room(const std::vector<u32>& block) { return block.capacity() - block.size(); }

  std::vector<std::vector<u32>> blocks_;
  std::size_t current_ = 0, bytes_ = 0;
};

}  // namespace headway
