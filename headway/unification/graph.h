// Stored feature structures: immutable, flat, and free of pointers, so that they can be mapped
// from a file, shared by threads, hashed and compared as plain words.
//
// A graph spells out only what its types do not already say. A node without arcs stands for the
// whole constraint of its type, which all such nodes share, and a missing arc stands for the
// feature's most general value.
//
// For example, `pair & [ F #1 & x, G #1 ]` is these words:
//
//     2 2                  two nodes and two arcs
//     x    run(0, 0)       node 0 has no arcs, so it is the whole constraint of x
//     pair run(0, 2)       node 1, the root, has the two arcs from number 0 on
//     arc(F, 0) arc(G, 0)  both lead to node 0, which makes it reentrant
#pragma once

#include <bit>

#include "headway/support/arena.h"

namespace headway {

using Type = u32;  // Numbers past the hierarchy's are strings.
using Feature = u32;
using Path = Span<Feature>;

inline constexpr Type kTop = 0;

// An arc is one word, with the feature in the high bits so that arcs sort by feature.
using Arc = u32;
inline constexpr u32 kTargetBits = 21;
inline constexpr u32 kMaxNodes = 1U << kTargetBits, kMaxFeatures = 1U << (32 - kTargetBits);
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
  Node node(u32 index) const {
    assert(index < size());
    return {words_[type_index(index)], words_[type_index(index) + 1]};
  }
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

// A copy of a graph that lasts as long as the arena's contents. A null graph stays null.
inline Graph keep(Arena& arena, Graph graph) {
  return graph ? Graph(arena.keep(graph.words()).data()) : graph;
}

// A copy of a graph in `words`, with `change` applied to the type of each node.
template <class Change>
Graph retyped(Graph graph, std::vector<u32>& words, Change change) {
  words.assign(graph.words().begin(), graph.words().end());
  for (u32 node = 0; node < graph.size(); ++node)
    words[Graph::type_index(node)] = change(words[Graph::type_index(node)]);
  return Graph(words.data());
}

}  // namespace headway
