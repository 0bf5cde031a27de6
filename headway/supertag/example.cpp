#include "headway/supertag/example.h"

#include <map>

#include "headway/approx/marginals.h"

namespace headway {
namespace {

// A part of a distribution is left out if fewer of its trees have it.
constexpr float kLeastShare = 0.004F;

}  // namespace

std::vector<BranchParts> parts_of(const Grammar& grammar, const NameKeys& keys,
                                  const Observation& seen, const Forest& forest) {
  std::vector<BranchParts> found;
  for (NodeId at = 0; at < forest.nodes.size(); ++at) {
    const Forest::Node& node = forest.nodes[at];
    for (const Branch& branch : forest.branches_of(at)) {
      BranchParts& parts = found.emplace_back(BranchParts{.start = node.start, .end = node.end});
      if (branch.is_leaf()) {
        parts.candidate = seen.candidate_of[branch.item];
        continue;
      }
      const Forest::Node& left = forest.nodes[branch.left];
      if (branch.rule == kAccept) {
        std::tie(parts.dependent, parts.head) = std::pair(left.head, node.end);
        continue;
      }
      parts.rule = keys.rules[grammar.last_step(branch.rule)];
      if (!branch.is_binary()) continue;
      parts.split = left.end;
      parts.head = node.head;
      parts.dependent = node.head == left.head ? forest.nodes[branch.right].head : left.head;
    }
  }
  return found;
}

void LatticeExample::add_forest(const Grammar& grammar, const NameKeys& keys, const Forest& forest,
                                float sharpness) {
  std::vector<float> costs;
  for (const Branch& branch : forest.branches) costs.push_back(sharpness * branch.cost);
  const Marginals marginals(forest, costs);
  std::map<u32, float> of_candidates;
  std::map<std::array<u32, 4>, float> of_phrases;
  std::map<std::array<Vertex, 2>, float> of_attachments;
  for (BranchId at = 0; const BranchParts& parts : parts_of(grammar, keys, seen, forest)) {
    const float share = marginals.shares[at++];
    if (parts.candidate != kNone) of_candidates[parts.candidate] += share;
    if (parts.rule != kNone) of_phrases[{parts.rule, parts.start, parts.split, parts.end}] += share;
    if (parts.head != kNone) of_attachments[{parts.dependent, parts.head}] += share;
  }
  for (const auto& [candidate, share] : of_candidates) {
    if (share < kLeastShare) continue;
    candidates.push_back(candidate);
    shares.push_back(share);
  }
  for (const auto& [p, share] : of_phrases) {
    if (share >= kLeastShare) phrases.push_back({p[0], p[1], p[2], p[3], share});
  }
  for (const auto& [pair, share] : of_attachments) {
    if (share >= kLeastShare) attachments.push_back({pair[0], pair[1], share});
  }
}

void LatticeExample::add_tree(const Grammar& grammar, const NameKeys& keys, const Lattice& lattice,
                              const Tree& tree) {
  const std::vector<Extent> spans = extents(lattice, tree);
  std::vector<Vertex> heads;
  for (StepId at = 0; at < tree.size(); ++at) {
    const Step& step = tree[at];
    if (step.is_leaf()) {
      candidates.push_back(seen.candidate_of[step.item]);
      shares.push_back(1);
      heads.push_back(spans[at].start);
      continue;
    }
    phrases.push_back({keys.rules[grammar.last_step(step.rule)], spans[at].start,
                       step.is_binary() ? spans[step.left].end : kNone, spans[at].end});
    const bool is_left_head = grammar.rules[step.rule].head == 0;
    heads.push_back(heads[is_left_head ? step.left : step.right]);
    if (step.is_binary())
      attachments.push_back({heads[is_left_head ? step.right : step.left], heads[at]});
  }
  attachments.push_back({heads.back(), lattice.last_vertex()});
}

}  // namespace headway
