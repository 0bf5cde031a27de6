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

// The most that a binary rule may cost, where both daughters fit and where only the head does.
struct RuleLimits {
  static constexpr float kNoRule = -1;

  float fitting;
  float misfitting = kNoRule;
};

class Proposer {
 public:
  // Without `has_symbols`, constituents have none, and every test of a sign passes.
  Proposer(Cfg& cfg, const RuleCosts& costs, Vertex last_vertex, bool has_symbols = true)
      : check_(cfg.slot_check()),
        cfg_(cfg),
        grammar_(cfg.grammar),
        costs_(costs),
        last_vertex_(last_vertex),
        has_symbols_(has_symbols),
        every_slot_(has_symbols ? 0 : check_.words(), kNone) {}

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

  // Calls `visit(rule, cost)` for each unary rule that passes and costs at most `limit`.
  template <class Visit>
  void each_unary(const Constituent& daughter, float limit, Visit visit) {
    if (daughter.partial != kNone) return;
    const auto cost_of = costs_.unary_at(daughter.start, daughter.end);
    const Span<u32> slots = slots_of(daughter);
    for (u32 word = 0; word < slots.size(); ++word) {
      SlotCheck::each_rule(word, slots[word] & check_.unary[word], [&](RuleId rule) {
        const float cost = cost_of(rule);
        if (cost <= limit && may_span(rule, daughter.start, daughter.end) &&
            feeds(daughter, rule, 0))
          visit(rule, cost);
      });
    }
  }

  // Calls `visit(rule, cost, fits)` for each binary rule whose head daughter passes, and that is
  // within its limit. `fits` tells whether the other daughter passes too. If not, only default
  // unification can join them. The visitor may lower the limits.
  template <class Visit>
  void each_binary(const Constituent& left, const Constituent& right, const RuleLimits& limits,
                   Visit visit) {
    assert(left.end == right.start);
    if (!is_finished(left) || !is_finished(right) || right.partial != kNone) return;
    const auto cost_of = costs_.binary_at(left.start, left.end, right.end);
    const Span<u32> lefts = slots_of(left), rights = slots_of(right);
    for (u32 word = 0; word < lefts.size(); ++word) {
      const u32 first = lefts[word], second = rights[word] >> 1;
      const u32 heads = (first & check_.left_headed[word]) | (second & check_.right_headed[word]);
      const u32 wanted = limits.misfitting >= 0 ? heads : heads & first & second;
      SlotCheck::each_rule(word, wanted, [&](RuleId rule) {
        const float cost = cost_of(rule);
        const bool passes =
            SlotCheck::has(lefts.data(), rule, 0) && SlotCheck::has(rights.data(), rule, 1);
        if (cost > (passes ? limits.fitting : limits.misfitting)) return;
        const bool is_left_head = grammar_.rules[rule].head == 0;
        if (!may_join(rule, left, right) ||
            !feeds(is_left_head ? left : right, rule, !is_left_head))
          return;
        const bool fits = passes && feeds(is_left_head ? right : left, rule, is_left_head);
        if (fits || cost <= limits.misfitting) visit(rule, cost, fits);
      });
    }
  }

 private:
  Span<u32> slots_of(const Constituent& own) {
    return has_symbols_ ? cfg_.slots(own.symbol) : every_slot_;
  }
  bool feeds(const Constituent& daughter, RuleId rule, u32 place) const {
    return !has_symbols_ || grammar_.feeds(daughter.producer, rule, place);
  }
  bool may_span(RuleId rule, Vertex start, Vertex end) const {
    return !grammar_.rules[rule].is_spanning_only || spans_sentence(start, end);
  }
  // Not even default unification may put a partial phrase in the wrong place.
  bool may_join(RuleId rule, const Constituent& left, const Constituent& right) const {
    return left.partial == grammar_.partial_wanted(rule, 0) &&
           may_span(rule, left.start, right.end) &&
           costs_.constraints.after(0, rule, left.start, right.end);
  }

  const SlotCheck& check_;
  Cfg& cfg_;
  const Grammar& grammar_;
  const RuleCosts& costs_;
  Vertex last_vertex_;
  bool has_symbols_;
  std::vector<u32> every_slot_;
};

}  // namespace headway
