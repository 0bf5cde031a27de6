// An A* chart parser for the CFG, over a lattice.
//
// The agenda holds steps, not edges: a step's cost is known before its rule is tried, so most steps
// are never tried at all. For some daughters it holds only the cheapest rule that is left, and the
// next takes its place when it is tried. An edge is a symbol over a span, with a back-pointer for
// each step that built it. Where attachments have costs, edges with different head words are kept
// apart.
#pragma once

#include <deque>

#include "headway/approx/agenda.h"
#include "headway/approx/forest.h"
#include "headway/approx/proposals.h"
#include "headway/support/budget.h"

namespace headway {

// An item that the parser may use, and what its supertag loses in log probability.
struct Leaf {
  ItemId item;
  float cost;
};

struct Pruning {
  float step = kInfinity;    // The most that one rule may add to the estimated cost of a parse.
  float cell = kInfinity;    // How much more than the best edge of its span an edge may cost.
  u32 cell_edges = kNone;    // The most edges that a span may gain.
  float repair = kInfinity;  // What it costs to apply a rule by default unification.
  float reach = kInfinity;   // The most that the two ends of a phrase may lose in log probability.
};

class Chart {
 public:
  Chart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves, const RuleCosts& costs,
        const Pruning& pruning, Budget& budget);

  // Goes on under wider limits, with any of `leaves` that are new. All the edges are kept, and the
  // steps that the old limits held back get their turn.
  void widen(Span<Leaf> leaves, const Pruning& pruning, Budget& budget);
  // All that it was given so far.
  Span<Leaf> leaves() const { return leaves_; }

  // Parses until every tree that costs at most `margin` more than the best is in the chart.
  // A negative margin stops at the first. It can be called again. False if there is no tree.
  // It gives up once no tree can cost less than `most`.
  bool parse(float margin, float most = kInfinity);
  float best_cost() const { return goal_ == kNone ? kInfinity : edges_[goal_].cost; }
  // The cost of the best tree if any rule could join any two edges.
  float least_cost() const { return least_cost_; }
  u32 edge_count() const { return size32(edges_); }

  // Adds a tree, whatever it costs, over some of `leaves`. False if the CFG does not have it.
  bool insert(const Tree& tree, Span<Leaf> leaves);
  // Adds the trees of a forest that was made with more general symbols, if the CFG has them.
  void insert(const Forest& coarse, Span<Leaf> leaves);
  // The steps of all trees within `margin` of the best, and of any inserted tree.
  Forest forest(float margin) const;
  // Adds up the steps within a margin that are still on the agenda. Each counts as the estimated
  // probability of its best tree, relative to that of the best tree of all.
  float untried(float margin) const;
  // The best trees that cover the most of the lattice, left to right, each at a further `penalty`.
  std::vector<Tree> fragments(float penalty);

 private:
  // Work, in units of about the time it takes to put a task on the agenda.
  static constexpr u64 kTaskWork = 4, kFailureWork = 25, kEdgeWork = 100, kRepairWork = 1000;
  static constexpr u64 kTriplesPerWork = 200;  // Of vertices, in the estimate.

  // Sums of costs in different orders differ by less than this.
  static constexpr float kRounding = 1e-3F;

  using EdgeId = u32;
  using BackPointerId = u32;
  using ChartStep = LocalTree<EdgeId>;

  struct Edge : Constituent {
    float cost;  // Of its best tree, which is the one that its first back-pointer leads to.
    BackPointerId first_pointer, last_pointer;
    Vertex head;      // Where its head word starts.
    float omissions;  // Of the unary rules that it has not had. Its mother pays for those.
  };

  struct BackPointer : ChartStep {
    float cost;                  // Of this step alone.
    BackPointerId next = kNone;  // The edge's next one.
    bool inserted = false;       // It is part of a tree from `insert`, so it is never pruned.
  };

  struct PricedStep {
    ChartStep step;
    float cost;  // Without `Pruning::repair`.
  };
  // A step on the agenda. Its priority is the estimated cost of the best whole tree that has it.
  struct Task : PricedStep {
    bool has_successors = false;  // Whether the next rule for its daughters comes after it.
    Symbol mother = kNone;        // Known only once default unification has been priced.
    float evident = 0;  // The part of the cost that is an estimate of what it will override.
  };
  struct Cell {
    std::vector<EdgeId> edges;
    float least = kInfinity;    // The cost of the cheapest.
    float outside = kInfinity;  // No tree adds less than this to an edge over the span.
    u32 earlier = 0;            // So many are from before the last widening. They use no quota.
  };

  Cell& cell(Vertex start, Vertex end) { return cells_[start * (last_ + 1) + end]; }
  const Cell& cell(Vertex start, Vertex end) const { return cells_[start * (last_ + 1) + end]; }
  std::pair<Vertex, Vertex> span(const ChartStep& step) const;
  Vertex head(const ChartStep& step) const;
  u64 edge_key(const Constituent& made, const ChartStep& step) const;
  float joining_cost(const ChartStep& step) const;
  float full_cost(const PricedStep& own) const {
    return own.step.forced ? own.cost + pruning_.repair : own.cost;
  }
  float daughters_cost(const ChartStep& step) const;
  float step_limit(Vertex start, Vertex end) const;
  float bracket_limit(Vertex start, Vertex end) const;
  float cell_limit(Vertex start, Vertex end) const;

  void estimate_outside();
  void propose_within_reach(float earlier_bracket);
  void push(const Task& task);
  bool perform(const Task& task);
  void price_repair(const Task& task, Symbol left, Symbol right);
  EdgeId add(Symbol symbol, const ChartStep& step, float cost, bool inserted);
  EdgeId insert(const ChartStep& step, Span<Leaf> leaves);
  bool leads_to(EdgeId edge, EdgeId descendant) const;
  void propose(EdgeId edge);
  void propose_pairs(Span<EdgeId> lefts, Span<EdgeId> rights);
  void propose_next(const PricedStep& last);
  float proposal_limit(const ChartStep& step) const;

  Cfg& cfg_;
  Proposer proposer_;
  const Lattice& lattice_;
  const RuleCosts& costs_;
  Pruning pruning_;
  Budget* budget_ = nullptr;
  Vertex last_;
  float most_bracket_ = -1;  // `Pruning::reach` as a cost, or `Pruning::step` if that is less.

  std::vector<Leaf> leaves_;
  std::vector<Cell> cells_;
  std::vector<Edge> edges_;
  std::vector<BackPointer> pointers_;
  Memo edge_index_;  // By symbol, span, head and progress.
  EdgeId goal_ = kNone;
  u32 earlier_edges_ = 0;  // So many are from before the last widening.
  Agenda<Task> agenda_;
  // What the limits held back: tasks, and the steps whose successors have still to be proposed.
  std::vector<Task> held_tasks_;
  std::deque<PricedStep> held_successors_;
  float least_cost_ = 0;
};

}  // namespace headway
