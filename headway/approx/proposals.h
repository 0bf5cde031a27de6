// Proposes the rules that are worth trying on some daughters, for the chart and for the
// shift-reduce parser with no forest. Only cheap tests are made: the rule's cost, the rule filter
// and the quick check. Whether a proposal really applies is left to the CFG.
#pragma once

#include "headway/approx/cfg.h"
#include "headway/approx/costs.h"
#include "headway/approx/forest.h"

namespace headway {

// What a proposal needs to know of a daughter.
struct Constituent {
  Vertex start = 0, end = 0;
  Symbol symbol = kNone;
  // The rule that built it, for the rule filter. It is kNone for a bare entry, and after default
  // unification, whose results the filter does not foresee.
  RuleId producer = kNone;
  // The step that built it, if it is only the first daughters of a longer rule.
  RuleId partial = kNone;
  Constraints::Progress progress = 0;
};

class Proposer {
 public:
  // Without `has_symbols`, constituents have none, and every test of a sign passes.
  Proposer(Cfg& cfg, const RuleCosts& costs, Vertex last_vertex, bool has_symbols = true)
      : cfg_(cfg),
        grammar_(cfg.grammar),
        costs_(costs),
        last_vertex_(last_vertex),
        has_symbols_(has_symbols) {}

  bool spans_sentence(Vertex start, Vertex end) const { return start == 0 && end == last_vertex_; }
  // Whether it has met the constraints on its span, and so may be part of a larger phrase.
  bool is_finished(const Constituent& own) const {
    return costs_.constraints.is_met(own.progress, own.start, own.end);
  }

  // What a step builds from some of `constituents`, or nothing if a constraint forbids it.
  template <class Constituents>
  std::optional<Constituent> mother(const Constituents& constituents, const Lattice& lattice,
                                    const LocalTree<u32>& step, Symbol symbol) const {
    Constituent made{0, last_vertex_, symbol};
    std::optional<Constraints::Progress> progress = 0;
    if (step.is_leaf()) {
      const Item& item = lattice.items[step.item];
      made = {item.start, item.end, symbol, item.producer()};
      progress = costs_.constraints.of_leaf(item);
    } else if (step.rule != kAccept) {
      const Constituent& left = constituents[step.left];
      made = {left.start, step.is_binary() ? constituents[step.right].end : left.end, symbol,
              step.forced ? kNone : step.rule, grammar_.partial_step(step.rule)};
      progress = costs_.constraints.after(step.is_binary() ? 0 : left.progress, step.rule,
                                          made.start, made.end);
    }
    if (!progress) return std::nullopt;
    made.progress = *progress;
    return made;
  }

  // Calls `visit(rule, cost)` for each unary rule that costs at most `limit`.
  template <class Visit>
  void each_unary(const Constituent& daughter, float limit, Visit visit) {
    if (daughter.partial != kNone) return;
    for (const RuleId rule :
         has_symbols_ ? cfg_.unary_rules(daughter.symbol) : Span<RuleId>(grammar_.unary_rules)) {
      const float cost = costs_.unary(rule, daughter.start, daughter.end);
      if (cost <= limit && may_span(rule, daughter.start, daughter.end) &&
          may_fill(daughter, rule, 0))
        visit(rule, cost);
    }
  }

  // Calls `visit(rule, cost, left, right, fits)` for each binary rule that costs at most `limit`,
  // with each pair of `lefts` and `rights` whose head daughter passes. `fits` tells whether the
  // other one passes too; if not, only default unification can join them.
  //
  // The lists hold numbers in `constituents`. Each is over one span, and cheapest first, so its
  // rest is skipped once `is_affordable(cost, head, other)` fails. Returns how many rules it looked
  // at.
  template <class Constituents, class IsAffordable, class Visit>
  u32 each_binary(const Constituents& constituents, Span<u32> lefts, Span<u32> rights, float limit,
                  IsAffordable is_affordable, Visit visit) {
    const Vertex start = constituents[lefts[0]].start, split = constituents[lefts[0]].end,
                 end = constituents[rights[0]].end;
    assert(split == constituents[rights[0]].start);
    u32 count = 0;
    costs_.each_binary(start, split, end, limit, [&](RuleId rule, float cost) {
      if (!may_span(rule, start, end) || !costs_.constraints.after(0, rule, start, end)) return;
      ++count;
      const u32 place = grammar_.rules[rule].head;
      for (const u32 head : place == 0 ? lefts : rights) {
        if (constituents[head].partial != grammar_.partial_wanted(rule, place) ||
            !may_fill(constituents[head], rule, place) || !is_finished(constituents[head]))
          continue;
        for (const u32 other : place == 0 ? rights : lefts) {
          if (!is_affordable(cost, head, other)) break;
          // Not even default unification may put a partial phrase in the wrong place.
          if (constituents[other].partial != grammar_.partial_wanted(rule, 1 - place) ||
              !is_finished(constituents[other]))
            continue;
          visit(rule, cost, place == 0 ? head : other, place == 0 ? other : head,
                may_fill(constituents[other], rule, 1 - place));
        }
      }
    });
    return count;
  }

 private:
  bool may_span(RuleId rule, Vertex start, Vertex end) const {
    return !grammar_.rules[rule].is_spanning_only || spans_sentence(start, end);
  }

  bool may_fill(const Constituent& daughter, RuleId rule, u32 place) {
    return !has_symbols_ || (grammar_.feeds(daughter.producer, rule, place) &&
                             cfg_.may_fill(daughter.symbol, rule, place));
  }

  Cfg& cfg_;
  const Grammar& grammar_;
  const RuleCosts& costs_;
  Vertex last_vertex_;
  bool has_symbols_;
};

}  // namespace headway
