// A cheap first test of whether a stored graph can fill a slot.
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

class Probes {
 public:
  Probes() = default;
  // Takes the types that the slot spells out, shallowest first.
  Probes(Unifier& unifier, Ref slot) {
    std::vector<std::pair<std::vector<Feature>, Ref>> queue{{{}, slot}};
    for (std::size_t next = 0; slot != kNone && next < queue.size() && next < kMaxVisits; ++next) {
      const auto [path, node] = queue[next];
      const Type type = unifier.type(node);
      if (!path.empty() && type != unifier.types.value_types[path.back()]) {
        probes_.emplace_back(path, type);
      }
      for (const Arc arc : unifier.arcs(node)) {
        queue.emplace_back(path, target_of(arc)).first.push_back(feature_of(arc));
      }
    }
  }

  using Test = std::pair<std::vector<Feature>, Type>;
  const std::vector<Test>& tests() const { return probes_; }

  bool pass(Unifier& unifier, Graph graph) const {
    return std::ranges::all_of(probes_, [&](const auto& probe) {
      const Type found = unifier.types.type_at(graph, probe.first);
      return found == kNone || unifier.meet(found, probe.second) != kNone;
    });
  }

 private:
  static constexpr std::size_t kMaxVisits = 200;
  std::vector<Test> probes_;
};

}  // namespace headway
