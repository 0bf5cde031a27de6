// The quick check: compares the types at the paths where unification most often fails.
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

class QuickCheck {
 public:
  // The paths, likeliest to fail first.
  explicit QuickCheck(const std::vector<Path>& given)
      : paths(given), size_(size32(paths)), trie_(1) {
    for (u32 index = 0; index < size_; ++index) {
      u32 at = 0;
      for (const Feature feature : paths[index]) {
        u32 next = find_target(trie_[at].arcs, feature);
        if (next == kNone) {
          next = size32(trie_);
          auto& arcs = trie_[at].arcs;
          arcs.insert(std::ranges::lower_bound(arcs, make_arc(feature, 0)),
                      make_arc(feature, next));
          trie_.emplace_back();
        }
        at = next;
      }
      trie_[at].index = index;
    }
  }

  const std::vector<Path> paths;

  // What a sign offers: its type at every path.
  void offers(const Types& types, Graph sign, std::vector<u32>& out) const {
    out.assign(size_, kTop);
    read(types, sign, sign.root(), 0, out);
  }

  // What a daughter's slot demands: a path's number and its type, wherever that is not the top.
  void demands(const Unifier& unifier, Ref slot, std::vector<u32>& out) const {
    out.assign(size_, kTop);
    read(unifier, slot, 0, out);
    u32 count = 0;
    for (u32 index = 0; index < size_; ++index) {
      if (out[index] != kTop) out[count++] = index << 16 | out[index];
    }
    out.resize(count);
  }

  static u32 path_of(u32 demand) { return demand >> 16; }
  static Type type_of(u32 demand) { return demand & 0xFFFF; }

  static bool passes(Unifier& unifier, Span<u32> demands, const u32* offers) {
    return std::ranges::all_of(demands, [&](u32 demand) {
      return unifier.meet(type_of(demand), offers[path_of(demand)]) != kNone;
    });
  }

 private:
  struct TrieNode {
    u32 index = kNone;
    std::vector<Arc> arcs;
  };

  // A missing arc has the most general value, which nothing clashes with.
  template <class Visit>
  void descend(Span<Arc> arcs, u32 at, Visit visit) const {
    auto arc = arcs.begin();
    for (const Arc wanted : trie_[at].arcs) {
      while (arc != arcs.end() && feature_of(*arc) < feature_of(wanted)) ++arc;
      if (arc == arcs.end()) return;
      if (feature_of(*arc) == feature_of(wanted)) visit(target_of(*arc), target_of(wanted));
    }
  }

  // Notes the type, and reads on in its constraint if the node has no arcs of its own.
  void note(const Types& types, Type type, bool is_bare, u32 at, std::vector<u32>& out) const {
    if (trie_[at].index != kNone)
      out[trie_[at].index] = types.is_string(type) ? types.string : type;
    if (!is_bare || trie_[at].arcs.empty()) return;
    const Graph constraint = types.constraint(type);
    descend(constraint.arcs(constraint.root()), at,
            [&](u32 node, u32 next) { read(types, constraint, node, next, out); });
  }

  void read(const Types& types, Graph graph, u32 node, u32 at, std::vector<u32>& out) const {
    note(types, graph.node(node).type, graph.node(node).count() == 0, at, out);
    descend(graph.arcs(node), at,
            [&](u32 value, u32 next) { read(types, graph, value, next, out); });
  }

  void read(const Unifier& unifier, Ref node, u32 at, std::vector<u32>& out) const {
    const Span<Arc> arcs = unifier.arcs(node);
    note(unifier.types, unifier.type(node), arcs.empty(), at, out);
    descend(arcs, at, [&](Ref value, u32 next) { read(unifier, value, next, out); });
  }

  u32 size_;
  std::vector<TrieNode> trie_;
};

}  // namespace headway
