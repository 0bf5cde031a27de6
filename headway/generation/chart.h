// The generator's chart (Carroll and Oepen 2005). An edge covers a set of the input's parts, where
// a parser's covers a span. Edges are built in order of how much they cover, and equal ones are
// packed.
//
// With no limits it is exhaustive. Otherwise each size of coverage gets so many tries, best first.
// To compare steps over different parts, a step's priority is what it costs more than the best that
// could be had: its own cost, what its daughters cost more than the best edges of their cells, and
// a share of those cells' own priorities.
#pragma once

#include <queue>

#include "headway/approx/forest.h"
#include "headway/generation/task.h"
#include "headway/support/budget.h"

namespace headway {

struct Limits {
  float priority = kInfinity;  // Of any step.
  float daughter = kInfinity;  // The most that a rule may cost, given the label of one daughter.
  float cell = kInfinity;      // How much more than the best edge of its cell an edge may cost.
  u32 cell_signs = kNone;      // The most different phrases in one cell, and half the most words.
  u32 wordings = kNone;        // The most edges in one cell with the same sign. More are packed.
  u32 tries = kNone;           // For each phrase of one size that a tree may have.
  u32 open_variables = kNone;  // The most that an edge may share with the rest of the input.

  float spare = 0;  // The most that a spare word may cost.

  bool is_exhaustive() const { return tries == kNone; }
};

// In its forests and trees a rule and an item are both seeds.
class GenerationChart {
 public:
  GenerationChart(Task& task, const Restrictor& restrictor, const Limits& limits, Budget& budget);

  // The trees that cover all that is required, and may meet a root condition.
  Forest forest();
  // The best trees that between them cover the most, the largest first.
  std::vector<Tree> pieces();
  u32 edge_count() const { return size32(edges_); }

 private:
  using EdgeId = u32;
  using CellId = u32;
  using SignId = u32;
  using ChartStep = LocalTree<EdgeId>;

  // Edges that differ only in their words share a sign, and so the work of unifying it.
  struct Sign {
    Graph graph;
    VariableSet accessible;
    std::vector<u32> offers;  // To the quick check.
  };

  struct Edge {
    CellId cell;
    SignId sign;
    Summary summary;
    RuleId producer;
    SeedId stem;  // Its entry, for as long as no rule has changed the spelling.
    float cost, priority;
    u32 depth;  // How many steps have led to it inside its cell.
    std::vector<std::pair<ChartStep, float>> pointers;  // With the cost of each step alone.
  };

  // An edge that may be a daughter of a binary rule.
  struct Offer {
    SeedId rule;
    u32 place;
    EdgeId edge;
    float cost;
    float priority;  // What it adds to that of the step.
  };

  struct Cell {
    Coverage coverage;
    VariableSet links;  // Its variables. A hole counts as the label below it.
    VariableSet open;   // Those of its variables that the rest of the input has too.
    float cost = kInfinity, priority = 0;  // Of its best edge.
    u32 words = 0, phrases = 0;
    // Its edges may join those that they share no variable with, as "can" does in "can you".
    bool is_free = false;
    std::vector<Offer> offers = {};
  };

  struct Waiting {
    float priority;
    u32 order;
    ChartStep step;
    float cost;
    CellId cell;
    bool is_priced;  // What two daughters cost together is added only when it is needed.

    bool operator<(const Waiting& other) const {
      return std::tie(other.priority, other.order) < std::tie(priority, order);
    }
  };

  void fill();
  CellId cell_of(const Coverage& coverage);
  float handicap(EdgeId edge) const;
  void push(const ChartStep& step, float cost, float priority, const Coverage& coverage);
  bool perform(Waiting task);
  SignId derive(const ChartStep& step);
  void add(const Waiting& task, SignId sign, float cost);
  bool leads_to(EdgeId edge, EdgeId descendant) const;

  void propose_lexical(EdgeId edge);
  void propose(EdgeId edge);
  void propose_pairs(EdgeId edge, Span<Offer> own);

  Task& task_;
  const Grammar& grammar_;
  const Ranking& ranking_;
  const Restrictor& restrictor_;
  Limits limits_;
  Budget& budget_;

  Coverage required_;
  VariableSet hook_;                // The top and the index must stay accessible to the end.
  std::vector<VariableSet> links_;  // Of each part.
  std::vector<CellId> seed_cells_;
  std::vector<float> rule_costs_;  // Of each seed.
  std::vector<SeedId> lexical_rules_;
  std::vector<std::vector<SeedId>> seeds_of_rules_;  // Of each phrase rule.

  std::vector<Cell> cells_;
  std::unordered_map<Coverage, CellId> cell_index_;
  std::vector<CellId> offering_;  // The cells that have offers.
  std::vector<Edge> edges_;
  Memo edge_index_;
  std::vector<Sign> signs_;
  Memo sign_index_, derived_;  // By a sign's hash; and by a seed with its daughters' signs.
  // For each sign in each cell: its first edge, and how many it has.
  std::unordered_map<u64, std::pair<EdgeId, u32>> wordings_;
  std::vector<std::priority_queue<Waiting>> agendas_;  // For each size of coverage.
  u32 pushed_ = 0;
  std::vector<const Offer*> own_offers_;  // Of the edge in hand, for each place of each rule.
};

}  // namespace headway
