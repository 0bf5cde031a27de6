// The exhaustive chart, packed by subsumption (Oepen and Carroll 2000).
//
// It is filled span by span, the shortest first. When a span is done, each edge is packed into one
// whose sign is more general, and only those go on into larger phrases. So packing is never
// retroactive, and no edge has to be frozen. The forest has every tree of the grammar, and also
// some that fail once each daughter has its own sign again. `Chart::insert` leaves those out.
#pragma once

#include <map>

#include "headway/approx/chart.h"

namespace headway {

class PackedChart {
 public:
  using EdgeId = u32;
  using Step = LocalTree<EdgeId>;

  struct Edge : Constituent {
    std::vector<Step> steps;  // The first gives just its symbol, and no more specific one.
    EdgeId original;  // Itself, or the most general of the edges whose steps it only gathers.
  };

  // Parses until the chart is full, or the budget is spent.
  PackedChart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves, const Constraints& constraints,
              Budget& budget);
  PackedChart(const PackedChart&) = delete;

  const std::vector<Edge>& edges() const { return edges_; }
  // Whether an edge spans the sentence, and meets a root condition.
  bool is_root(EdgeId edge) const;
  // The edges that some tree of the whole sentence has. There are no costs.
  Forest forest() const;

 private:
  std::vector<EdgeId>& cell(Vertex start, Vertex end) { return cells_[start * (last_ + 1) + end]; }

  void join(EdgeId left, EdgeId right);
  void fill(Vertex start, Vertex end, Span<Leaf> leaves);
  void add(Vertex start, Vertex end, Symbol symbol, const Step& step);
  bool leads_to(EdgeId edge, EdgeId descendant) const;
  void pack(std::vector<EdgeId>& edges);

  Cfg& cfg_;
  const Lattice& lattice_;
  RuleCosts free_;  // They are all zero, but they carry the constraints.
  Proposer proposer_;
  Budget& budget_;
  Vertex last_;

  std::vector<Edge> edges_;
  std::vector<std::vector<EdgeId>> cells_;
  std::map<std::pair<Symbol, Constraints::Progress>, EdgeId> index_;  // Of the span in hand.
};

}  // namespace headway
