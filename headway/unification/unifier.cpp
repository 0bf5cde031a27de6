#include "headway/unification/unifier.h"

namespace headway {
namespace {

constexpr u32 kMaxArcs = (1U << 24) - 1;

}  // namespace

Unifier::Unifier(const Types& hierarchy)
    : types(hierarchy),
      strings(hierarchy),
      type_count_(hierarchy.size()),
      meets_(1U << kMeetCacheBits) {}

TextView Unifier::authored_name(Type type) const {
  const auto is_added = [&](Type t) { return t < type_count_ && name(t).starts_with(U"glbtype"); };
  if (!is_added(type)) return name(type);
  Type nearest = kTop;
  for (Type above = 0; above < type; ++above) {
    const Span<Type> below = types.descendants[above];
    if (below.size() < types.descendants[nearest].size() && !is_added(above) &&
        std::ranges::binary_search(below, type))
      nearest = above;
  }
  return name(nearest);
}

void Unifier::grow(u32 nodes, u32 arcs) {
  const u32 all_nodes = node_count_ + nodes, all_arcs = arc_count_ + arcs;
  if (all_nodes > kMaxNodes || all_arcs > kMaxArcs) {
    throw LimitError("a feature structure grew past two million nodes");
  }
  if (all_nodes > nodes_.size()) nodes_.resize(std::min(2 * all_nodes, kMaxNodes));
  if (all_arcs > arcs_.size()) arcs_.resize(std::min(2 * all_arcs, kMaxArcs));
}

Ref Unifier::load(Graph graph) {
  const Span<Arc> stored = graph.all_arcs();
  const u32 size = graph.size(), base = node_count_, shift = Node::run(arc_count_, 0);
  reserve(size, size32(stored));
  Node* __restrict nodes = nodes_.data() + base;
  const u32* __restrict words = graph.data() + 2;
  for (std::size_t i = 0; i < size; ++i) nodes[i] = {words[2 * i], words[2 * i + 1] + shift};
  Arc* __restrict arcs = arcs_.data() + arc_count_;
  for (std::size_t i = 0; i < stored.size(); ++i) arcs[i] = stored[i] + base;
  node_count_ += size;
  arc_count_ += size32(stored);
  return node_count_ - 1;
}

Ref Unifier::load_as(Graph graph, Type type) {
  const Ref root = load(graph);
  nodes_[root].type = type;
  return root;
}

Ref Unifier::make(Type type) {
  reserve(1, 0);
  nodes_[node_count_] = {type, 0};
  return node_count_++;
}

// The arcs of both nodes. Where both have a feature, either target will do, and the two arcs are
// added to `pairs_` from the place `pairs` on. The loop has no branch that could be mispredicted.
u32 Unifier::join_arcs(Node a, Node b, u32& pairs) {
  reserve(0, a.count() + b.count());
  if (pairs + a.count() >= pairs_.size()) pairs_.resize(2 * (pairs + a.count()) + 1);
  const Arc *left = arcs_.data() + a.first(), *const left_end = left + a.count();
  const Arc *right = arcs_.data() + b.first(), *const right_end = right + b.count();
  Arc *const first = arcs_.data() + arc_count_, *out = first;
  Pair* pair = pairs_.data() + pairs;
  while (left < left_end && right < right_end) {
    const Arc x = *left, y = *right;
    const bool takes_left = feature_of(x) <= feature_of(y);
    const bool takes_right = feature_of(y) <= feature_of(x);
    *out++ = std::min(x, y);
    *pair = {x, y};
    pair += takes_left & takes_right;
    left += takes_left;
    right += takes_right;
  }
  const auto shared = static_cast<u32>(pair - pairs_.data()) - pairs;
  pairs += shared;
  if (shared == b.count()) return a.arcs;
  if (shared == a.count()) return b.arcs;
  while (left < left_end) *out++ = *left++;
  while (right < right_end) *out++ = *right++;
  const auto count = static_cast<u32>(out - first);
  return Node::run(std::exchange(arc_count_, arc_count_ + count), count);
}

// The rest of `merge`, where `a` has arcs and `type` is the meet.
bool Unifier::merge_values(Ref a, Ref b, Type type, Descent descent) {
  const Node left = nodes_[a], right = nodes_[b];
  Descent below{descent.depth + 1, descent.pairs};
  a = forward(a, b, {type, right.count() == 0 ? left.arcs : join_arcs(left, right, below.pairs)});
  for (u32 at = descent.pairs; at < below.pairs; ++at) {
    const auto [x, y] = pairs_[at];
    if (!merge(target_of(x), target_of(y), below)) {
      clash.reversed_path.push_back(feature_of(x));
      return false;
    }
  }

  // A node with arcs meets its own type's constraint. A more specific type may add to it.
  if (type == left.type || (right.count() > 0 && type == right.type)) return true;
  const Graph constraint = types.constraint(type);
  return constraint.size() == 1 || constraint.data() == types.constraint(left.type).data() ||
         merge(a, load_as(constraint, type), below);
}

Ref Unifier::attach(Ref node, Feature feature) {
  node = find(node);
  const Ref found = find_target(arcs(node), feature);
  if (found != kNone) return found;
  const Ref value = make(types.value_types[feature]);
  reserve(0, 1);
  arcs_[arc_count_++] = make_arc(feature, value);
  u32 pairs = 0;
  const u32 joined = join_arcs(nodes_[node], {kTop, Node::run(arc_count_ - 1, 1)}, pairs);
  set(node, {nodes_[node].type, joined});
  return value;
}

Ref Unifier::get(Ref node, Feature feature) {
  if (node == kNone) return kNone;
  node = find(node);
  const Ref found = find_target(arcs(node), feature);
  if (found != kNone) return found;
  const Node value = nodes_[node];
  if (!types.has_feature(value.type, feature)) return kNone;
  if (value.count() == 0) {
    const Ref expanded = load(types.constraint(value.type));
    set(node, {value.type, nodes_[expanded].arcs});
  }
  return attach(node, feature);
}

Ref Unifier::get(Ref node, Path path) {
  for (const Feature feature : path) node = get(node, feature);
  return node;
}

Type Unifier::type_at(Ref node, Path path) const {
  for (; !path.empty(); path = path.subspan(1)) {
    const Ref value = find_target(arcs(node), path[0]);
    if (value == kNone) break;
    node = value;
  }
  const Type found = type(node);
  if (path.empty()) return found;
  if (!types.has_feature(found, path[0])) return kNone;
  if (arcs(node).empty()) return types.type_at(types.constraint(found), path, found);
  const Type value = types.value_types[path[0]];
  return types.type_at(types.constraint(value), path.subspan(1), value);
}

Ref Unifier::reach(Ref node, Feature feature) {
  const Ref found = get(node, feature);
  if (found != kNone || node == kNone) return found;
  return constrain(node, types.introducers[feature]) ? get(node, feature) : kNone;
}

Ref Unifier::reach(Ref node, Path path) {
  for (const Feature feature : path) node = reach(node, feature);
  return node;
}

Ref Unifier::fill(Ref list, const std::vector<Text>& texts) {
  for (const Text& text : texts) {
    const Ref member = reach(list, types.first);
    if (member == kNone || !constrain(member, string(text))) return kNone;
    list = get(list, types.rest);
  }
  return list;
}

std::vector<Ref> Unifier::members(Ref list) {
  Ref end = kNone;
  if (const Ref inner = get(list, types.list); inner != kNone) {
    end = get(list, types.last);
    list = inner;
  }
  constexpr std::size_t kUsualLength = 4;
  std::vector<Ref> found;
  found.reserve(kUsualLength);
  // The bound ends the walk along a cyclic list.
  for (const u32 bound = size(); list != kNone && found.size() < bound;) {
    if (end != kNone && find(list) == find(end)) break;
    const Ref member = get(list, types.first);
    if (member == kNone) break;
    found.push_back(member);
    list = get(list, types.rest);
  }
  return found;
}

}  // namespace headway
