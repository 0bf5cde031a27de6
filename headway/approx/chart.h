// A best-first CFG chart parser over a lattice. With no costs and no pruning it is exhaustive.
#pragma once

#include <queue>

#include "headway/approx/budget.h"
#include "headway/approx/costs.h"
#include "headway/approx/forest.h"

namespace headway {

struct Leaf {
  u32 item;
  float cost;
};

struct Pruning {
  float step = kInfinity;    // The most that one rule may add to the estimated cost of a parse.
  float cell = kInfinity;    // How much more than the best edge of its span an edge may cost.
  u32 cell_edges = kNone;    // The most edges over one span.
  float repair = kInfinity;  // What it costs to apply a rule by default unification.
};

class Chart {
 public:
  Chart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves, const RuleCosts& costs,
        const Pruning& pruning, Budget& budget);

  // Parses until every tree that costs at most `margin` more than the best is in the chart.
  // A negative margin stops at the first. It can be called again. False if there is no tree.
  bool parse(float margin);
  float best_cost() const { return goal_ == kNone ? kInfinity : edges_[goal_].cost; }
  // Adds a tree, whatever it costs, over some of `leaves`. False if the CFG does not have it.
  bool insert(const Tree& tree, Span<Leaf> leaves);
  // The steps of all trees within `margin` of the best, and of any inserted tree.
  Forest forest(float margin) const;
  // The best trees that cover the most of the lattice, left to right, each at a further `penalty`.
  std::vector<Tree> fragments(float penalty);

 private:
  struct Edge {
    Symbol symbol;
    u32 start, end;
    float cost;    // Of its best tree.
    u32 producer;  // The rule on top of that tree.
    u32 first_way, last_way;
  };
  struct Way : Branch {
    u32 next = kNone;
    bool inserted = false;
  };
  struct Task {
    float priority;
    u32 order;
    Step step;
    float cost;
    Symbol mother;  // Known only once default unification has been priced.

    bool operator<(const Task& other) const {
      return priority != other.priority ? priority > other.priority : order > other.order;
    }
  };
  struct Cell {
    std::vector<u32> edges;
    float outside = kInfinity;  // No tree adds less than this to an edge over the span.
  };

  Cell& cell(u32 start, u32 end) { return cells_[start * (last_ + 1) + end]; }
  const Cell& cell(u32 start, u32 end) const { return cells_[start * (last_ + 1) + end]; }
  std::pair<u32, u32> span(const Step& step) const;
  float daughters_cost(const Step& step) const;
  float room(u32 start, u32 end) const;
  float allowance(u32 start, u32 end) const;
  bool may_fill(u32 edge, u32 rule, u32 daughter);

  void estimate_outside(Span<Leaf> leaves);
  void push(const Step& step, float cost, Symbol mother = kNone);
  void perform(const Task& task);
  u32 add(Symbol symbol, const Step& step, float cost, bool inserted);
  bool leads_to(u32 edge, u32 descendant) const;
  void propose(u32 edge);
  void propose_pairs(Span<u32> lefts, Span<u32> rights);
  void add_best_tree(u32 edge, Tree& tree) const;

  Cfg& cfg_;
  const Grammar& grammar_;
  const Lattice& lattice_;
  const RuleCosts& costs_;
  Pruning pruning_;
  Budget& budget_;
  u32 last_;

  std::vector<Cell> cells_;
  std::vector<Edge> edges_;
  std::vector<Way> ways_;
  Memo edge_index_;
  u32 goal_ = kNone;
  std::priority_queue<Task> agenda_;
  u32 pushed_ = 0;
  float frontier_ = 0;  // The priority of the task in hand.
};

}  // namespace headway
