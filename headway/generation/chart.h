// The generator's chart (Carroll and Oepen 2005). Edges are built in order of how much they cover,
// and each is packed into an earlier one whose sign subsumes its own.
//
// With no limits it is exhaustive. Otherwise each size of coverage gets so many tries, best first.
// To compare steps over different parts, a step's priority is what it costs more than the best that
// could be had: its own cost, what its daughters cost more than the best edges of their cells, and
// a share of those cells' own priorities.
#pragma once

#include <queue>

#include "headway/generation/ranking/costs.h"

namespace headway {

struct Limits {
  float priority = kInfinity;  // Of any step.
  float daughter = kInfinity;  // The most that a phrase's going into a slot may cost.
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
  GenerationChart(Task& task, Costs& costs, const Limits& limits, Budget& budget);

  // The trees that cover all that is required, and may meet a root condition.
  Forest forest();
  // The best trees that between them cover the most, the largest first.
  std::vector<Tree> pieces();
  u32 edge_count() const { return size32(edges_); }

 private:
  using EdgeId = u32;
  using ChartStep = LocalTree<EdgeId>;

  struct Edge : Subtree {
    float cost, priority;
    u32 depth;  // How many steps have led to it inside its cell.
    std::vector<std::pair<ChartStep, float>> pointers;  // With the cost of each step alone.
  };

  // An edge that may be a daughter of a binary rule.
  struct Offer {
    EdgeId edge;
    float cost;
    float priority;  // What it adds to that of the step.
  };

  // What the chart has in a cell.
  struct Contents {
    float cost = kInfinity, priority = 0;  // Of its best edge.
    u32 words = 0, phrases = 0;
  };

  struct Waiting {
    float priority;
    u32 order;
    ChartStep step;
    float cost;
    CellId cell;
    bool is_priced;           // What two daughters cost together is added only when it is needed.
    bool is_charged = false;  // For the properties that it drops.

    bool operator<(const Waiting& other) const {
      return std::tie(other.priority, other.order) < std::tie(priority, order);
    }
  };

  void push_entries();
  void fill();
  Contents& contents(CellId cell);
  void push(const ChartStep& step, float cost, float priority, const Coverage& coverage);
  void put_back(Waiting next, float more);
  bool perform(Waiting next);
  void add(const Waiting& next, SignId sign, float cost);
  bool leads_to(EdgeId edge, EdgeId descendant) const;
  void propose(EdgeId edge);
  void propose_pairs(const Slot& slot, const Offer& own);

  Task& task_;
  const Grammar& grammar_;
  Costs& costs_;
  Limits limits_;
  Budget& budget_;

  std::vector<Contents> contents_;
  std::vector<Edge> edges_;
  // The edges that may be packed into each other, if their signs allow it.
  std::unordered_map<u64, std::vector<EdgeId>> alike_;
  // For each sign in each cell: its first edge, and how many it has.
  std::unordered_map<u64, std::pair<EdgeId, u32>> wordings_;
  std::vector<std::priority_queue<Waiting>> agendas_;  // For each size of coverage.
  u32 pushed_ = 0;
  std::vector<std::vector<Offer>> offers_;          // For each place of each rule.
  std::vector<std::pair<EdgeId, float>> accepted_;  // With the cost of being the root.
  std::vector<Slot> slots_;
};

}  // namespace headway
