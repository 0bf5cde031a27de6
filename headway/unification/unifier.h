// Well-formed, quasi-destructive unification.
//
// Stored graphs are never written to. They are loaded into scratch space, joined there by
// forwarding pointers, and forgotten in constant time; only a success that must outlive the
// scratch space is copied out. Each thread has its own Unifier.
#pragma once

#include <array>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "headway/unification/strings.h"

namespace headway {

using Ref = u32;  // A node in scratch space, valid until `reset`.

// Where and why the last unification failed.
struct Clash {
  Type left = kNone, right = kNone;
  std::vector<Feature> reversed_path;
  std::array<Ref, 2> nodes{};  // Those with the two types.
};

class Unifier {
 public:
  explicit Unifier(const Types& hierarchy);

  const Types& types;
  Strings strings;

  Type meet(Type a, Type b) {
    if (a == b || b == kTop) return a;
    if (a == kTop) return b;
    if (a > b) std::swap(a, b);
    if (b >= type_count_)
      return a < type_count_ && meet(a, types.string) == types.string ? b : kNone;
    const u32 key = a << 16 | b;
    CachedMeet& cached = meets_[(key * 0x9E3779B1U) >> (32 - kMeetCacheBits)];
    if (cached.key != key) [[unlikely]]
      cached = {key, types.meet(a, b)};
    return cached.type;
  }
  bool subsumes(Type general, Type specific) { return meet(general, specific) == specific; }

  Type string(TextView text) { return strings(text); }
  TextView name(Type type) const { return type < type_count_ ? types.names[type] : strings[type]; }
  // The same, but a greatest lower bound that compiling added goes by its nearest named supertype.
  TextView authored_name(Type type) const;

  // Forgets all that is in scratch space.
  void reset() {
    assert(attempts_ == 0);
    node_count_ = arc_count_ = 0;
  }
  // Each of these adds to the scratch space, and returns the root of what it added.
  Ref load(Graph graph);
  Ref load_as(Graph graph, Type type);
  Ref make(Type type);

  // On failure the scratch space is left half changed, unless this is inside `attempt` or `test`.
  // Success does not rule out a cycle: `Copier` finds those.
  bool unify(Ref a, Ref b) {
    clash.reversed_path.clear();
    return merge(a, b, {});
  }
  bool constrain(Ref node, Type type) { return unify(node, make(type)); }
  // Runs `change`, and undoes all that it did if it returns false.
  template <class Change>
  bool attempt(Change change);
  // Runs `change` only to learn what it returns.
  template <class Change>
  bool test(Change change) {
    const auto counts = std::pair(node_count_, arc_count_);
    bool holds = false;
    attempt([&] {
      holds = change();
      return false;
    });
    std::tie(node_count_, arc_count_) = counts;
    return holds;
  }

  // The node that this one has been unified into.
  Ref find(Ref node) const {
    assert(node < node_count_);
    while (nodes_[node].arcs == kForwarded) node = nodes_[node].type;
    return node;
  }
  Type type(Ref node) const { return nodes_[find(node)].type; }
  // The arcs that are spelled out. Any change to the scratch space invalidates the span.
  Span<Arc> arcs(Ref node) const {
    const Node found = nodes_[find(node)];
    return {arcs_.data() + found.first(), found.count()};
  }
  u32 size() const { return node_count_; }

  // The value of a feature, or kNone if the node is kNone or its type lacks the feature.
  Ref get(Ref node, Feature feature);
  Ref get(Ref node, Path path);
  // The same, but as `find` gives it, so that it can be compared with another.
  Ref follow(Ref node, Feature feature) {
    const Ref value = get(node, feature);
    return value == kNone ? kNone : find(value);
  }
  // The type that `get` would find, or kNone. The scratch space is left as it is.
  Type type_at(Ref node, Path path) const;
  // The same as `get`, but first specializes the node to a type that has the feature.
  Ref reach(Ref node, Feature feature);
  Ref reach(Ref node, Path path);
  // The same, but taking the node's type on trust and leaving its constraint out.
  Ref attach(Ref node, Feature feature);
  // The members of a list, or of a difference list or append-list up to its end.
  std::vector<Ref> members(Ref list);
  // Fills the front of a list with strings, and returns its rest, or kNone.
  Ref fill(Ref list, const std::vector<Text>& texts);
  // A new node of the given type, with those arcs of `node` whose feature passes `keep`.
  template <class Keep>
  Ref project(Ref node, Type type, Keep keep);

  Clash clash;

 private:
  static constexpr u32 kForwarded = kNone;  // In `arcs`; `type` then holds the new node.
  static constexpr u32 kMeetCacheBits = 15;
  // An append computed over a cyclic list would never end.
  static constexpr u32 kMaxDepth = 4000;
  struct CachedMeet {
    u32 key = 0;
    Type type = kNone;
  };

  // How far a recursive merge has gone: its depth, and the places of `pairs_` that are in use.
  struct Descent {
    u32 depth = 0, pairs = 0;
  };
  // The arcs that two nodes have for one feature.
  struct Pair {
    Arc left, right;
  };

  bool merge(Ref a, Ref b, Descent descent);
  bool merge_values(Ref a, Ref b, Type type, Descent descent);
  u32 join_arcs(Node a, Node b, u32& pairs);
  void reserve(u32 nodes, u32 arcs) {
    if (node_count_ + nodes > nodes_.size() || arc_count_ + arcs > arcs_.size()) grow(nodes, arcs);
  }
  [[gnu::noinline]] void grow(u32 nodes, u32 arcs);
  void set(Ref node, Node value) {
    if (attempts_ > 0) keep_for_undoing(node);
    nodes_[node] = value;
  }
  // Makes two nodes one, and returns it. The older stays, so that a value which is handed up a
  // whole tree is never more than a step away.
  Ref forward(Ref a, Ref b, Node value) {
    const Ref older = std::min(a, b);
    set(older, value);
    set(std::max(a, b), {older, kForwarded});
    return older;
  }
  // These are kept out of line, so that what calls them is small enough to be inlined itself.
  [[gnu::noinline]] void keep_for_undoing(Ref node) { trail_.emplace_back(node, nodes_[node]); }
  [[gnu::noinline]] bool fail(Ref a, Ref b) {
    clash.left = nodes_[a].type;
    clash.right = nodes_[b].type;
    clash.nodes = {a, b};
    return false;
  }

  u32 type_count_;
  std::vector<CachedMeet> meets_;
  std::vector<Node> nodes_;
  std::vector<Arc> arcs_;  // Only ever appended to, so undoing needs the nodes alone.
  u32 node_count_ = 0, arc_count_ = 0;
  std::vector<std::pair<Ref, Node>> trail_;
  u32 attempts_ = 0;
  std::vector<Pair> pairs_;  // A stack of the values that are still to be merged.
};

// Most merges are of a bare type into a node that already has it, and end here.
inline bool Unifier::merge(Ref a, Ref b, Descent descent) {
  a = find(a);
  b = find(b);
  if (a == b) return true;
  if (nodes_[a].count() == 0) std::swap(a, b);
  const Node left = nodes_[a], right = nodes_[b];
  const Type type = meet(left.type, right.type);
  if (type == kNone || descent.depth > kMaxDepth) return fail(a, b);
  if (right.count() > 0 || (left.count() > 0 && type != left.type))
    return merge_values(a, b, type, descent);
  forward(a, b, {type, left.arcs});
  return true;
}

template <class Change>
bool Unifier::attempt(Change change) {
  struct Scope {
    Unifier& self;
    ~Scope() {
      if (--self.attempts_ == 0) self.trail_.clear();
    }
  } scope{*this};
  ++attempts_;
  const std::size_t mark = trail_.size();
  if (change()) return true;
  for (; trail_.size() > mark; trail_.pop_back())
    nodes_[trail_.back().first] = trail_.back().second;
  return false;
}

template <class Keep>
Ref Unifier::project(Ref node, Type type, Keep keep) {
  reserve(1, size32(arcs(node)));
  const u32 first = arc_count_;
  for (const Arc arc : arcs(node)) {
    if (keep(feature_of(arc))) arcs_[arc_count_++] = arc;
  }
  nodes_[node_count_] = {type, Node::run(first, arc_count_ - first)};
  return node_count_++;
}

}  // namespace headway
