#include "headway/unification/copier.h"

#include <cstring>

namespace headway {

void Copier::begin(const u8* deleted) {
  restricts_ = deleted != nullptr;
  deleted_ = restricts_ ? deleted : none_deleted_.data();
  arcs_seen_ = 0;
  if (epoch_ > kNone - 2 * kStates) {
    marks_.clear();
    epoch_ = 0;
  }
  epoch_ += kStates;
  if (marks_.size() < unifier_.size()) marks_.resize(2 * unifier_.size());
}

// Finds the nodes that are reached more than once, and counts the arcs. False on a cycle.
bool Copier::survey(Ref node) {
  marks_[node].state = epoch_ + kOpen;
  for (const Arc arc : unifier_.arcs(node)) {
    if (deleted_[feature_of(arc)]) continue;
    ++arcs_seen_;
    const Ref value = unifier_.find(target_of(arc));
    u32& state = marks_[value].state;
    if (state == epoch_ + kOpen) return false;
    if (state > epoch_) {
      state = epoch_ + kShared;
    } else if (unifier_.arcs(value).empty()) {
      state = epoch_ + kSingle;
    } else if (!survey(value)) {
      return false;
    }
  }
  marks_[node].state = epoch_ + kSingle;
  return true;
}

bool Copier::acyclic(Ref root) {
  begin(nullptr);
  return survey(unifier_.find(root));
}

// Recognizes constraints one level deep; nodes with deeper ones stay spelled out.
bool Copier::says_only_constraint(Type type, Span<Arc> arcs) const {
  const auto is_bare = [&](Arc arc) {
    return nodes_[target_of(arc)].arcs == 0 && !shared_[target_of(arc)];
  };
  if (!std::ranges::all_of(arcs, is_bare)) return false;
  const Graph constraint = types_.constraint(type);
  if (constraint.size() != arcs.size() + 1 || constraint.all_arcs().size() != arcs.size()) {
    return false;
  }
  return std::ranges::equal(arcs, constraint.arcs(constraint.root()), [&](Arc own, Arc given) {
    return feature_of(own) == feature_of(given) &&
           nodes_[target_of(own)].type == constraint.node(target_of(given)).type;
  });
}

// Writes a node after all that lies below it, and returns its number.
u32 Copier::write(Ref node, bool is_root) {
  const Type type = unifier_.type(node);
  const u32 base = pending_count_;
  for (const Arc arc : unifier_.arcs(node)) {
    const Feature feature = feature_of(arc);
    if (deleted_[feature]) continue;
    const Ref value = unifier_.find(target_of(arc));
    Mark& mark = marks_[value];
    if (mark.state != epoch_ + kWritten) {
      bool is_shared = mark.state == epoch_ + kShared;
      u32 index = node_count_;
      if (unifier_.arcs(value).empty()) {
        Type atom = unifier_.type(value);
        if (restricts_) {
          is_shared = is_shared && !types_.is_atom(atom);
          if (types_.is_string(atom) && atom < first_kept_) atom = types_.string;
        }
        nodes_[node_count_++] = {atom, 0};
      } else {
        index = write(value, false);
      }
      if (!is_shared && nodes_[index].arcs == 0 &&
          nodes_[index].type == types_.value_types[feature]) {
        --node_count_;
        continue;
      }
      shared_[index] = is_shared;
      mark.index = index;
      if (is_shared) mark.state = epoch_ + kWritten;
    }
    pending_[pending_count_++] = make_arc(feature, mark.index);
  }

  const Span<Arc> arcs(pending_.data() + base, pending_count_ - base);
  pending_count_ = base;
  u32 run = 0;
  if (!arcs.empty() && !is_root && says_only_constraint(type, arcs)) {
    node_count_ -= size32(arcs);
  } else if (!arcs.empty()) {
    run = Node::run(arc_count_, size32(arcs));
    for (const Arc arc : arcs) arcs_[arc_count_++] = arc;
  }
  nodes_[node_count_] = {type, run};
  return node_count_++;
}

Graph Copier::run(Ref root, const u8* deleted) {
  begin(deleted);
  root = unifier_.find(root);
  if (!survey(root)) return {};
  if (const std::size_t most_nodes = arcs_seen_ + 1; nodes_.size() < most_nodes) {
    nodes_.resize(2 * most_nodes);
    shared_.resize(2 * most_nodes);
    arcs_.resize(2 * most_nodes);
    pending_.resize(2 * most_nodes);
    words_.resize(2 + 6 * most_nodes);
  }
  node_count_ = arc_count_ = pending_count_ = 0;
  write(root, true);
  words_[0] = node_count_;
  words_[1] = arc_count_;
  std::memcpy(&words_[2], nodes_.data(), node_count_ * sizeof(Node));
  std::copy_n(arcs_.data(), arc_count_, &words_[2] + 2 * node_count_);
  return Graph(words_.data());
}

}  // namespace headway
