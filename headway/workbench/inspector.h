// The whole chart of one sentence, kept so that a grammar writer can try rules on its edges.
#pragma once

#include "headway/approx/packing.h"
#include "headway/pipeline/parsing.h"

namespace headway {

// Why a daughter does not fit, with enough of the structure to find the TDL behind it.
struct Conflict {
  struct Node {
    Text type;
    std::map<Text, Ref> arcs;
  };

  Text rule;
  u32 daughter = 0;
  std::vector<Text> path;   // From the daughter's top.
  std::vector<Text> along;  // The type at each node on that path, once the two were joined there.
  Text first, second;       // The types that clash. They are empty if the result is cyclic.
  // The nodes that would have become one, and all that lead to them, as they were before.
  std::vector<Ref> clashing;
  std::map<Ref, Node> nodes;
  std::vector<std::pair<Text, Ref>> instances;  // The top of each entry, rule and root.
};

struct Attempt {
  Text sign;  // Empty if there is a conflict.
  std::optional<Conflict> conflict;
};

class Inspector {
 public:
  using EdgeId = PackedChart::EdgeId;
  using Application = std::pair<Text, std::vector<EdgeId>>;  // A rule and its daughters.

  struct Edge {
    EdgeId id;
    Vertex start, end;
    std::vector<Text> chain;  // From the top down, to a binary rule or an entry.
    std::vector<EdgeId> daughters;
    bool is_finished;  // It meets the constraints on its span.
    bool is_root;      // It spans the sentence, and meets a root condition.
    u32 ways;          // In which it was built.
  };

  Inspector(const Model& model, const Options& options, Request request);

  const Outcome& outcome() const { return outcome_; }
  bool is_complete() const { return !budget_.spent(); }
  std::vector<Edge> edges() const;
  // An edge's category, such as NP.
  Text label(EdgeId edge);
  // Applies a rule or a root condition to some edges. With no name, it gives the one edge's sign.
  Attempt attempt(const Text& name, const std::vector<EdgeId>& daughters);
  // The applications over a span that come closest to succeeding, one for each rule. Given a name,
  // it tries that rule alone. Otherwise it tries all binary rules, and gives only those that fail.
  std::vector<Application> nearest(Vertex start, Vertex end, const Text& name, u32 count);

 private:
  const PackedChart::Edge& edge(EdgeId id) const;
  std::vector<EdgeId> daughters_of(const PackedChart::Step& step) const;
  Ref build(EdgeId id, Conflict& conflict);
  Ref apply(RuleId rule, Span<Ref> signs, Conflict& conflict);
  bool join(Ref slot, Ref sign, Conflict& conflict);
  void add_ancestors(Conflict& conflict) const;
  float likelihood_cost(const PackedChart::Step& step) const;
  float loss(const PackedChart::Step& step);

  Worker worker_;
  Unifier& unifier_;
  const Grammar& grammar_;
  Options options_;
  Request request_;
  Outcome outcome_;
  Parsing parsing_;
  Budget budget_;
  std::optional<PackedChart> chart_;  // There is none if the sentence was rejected.
};

}  // namespace headway
