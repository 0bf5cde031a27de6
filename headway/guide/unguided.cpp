#include "headway/guide/unguided.h"

namespace headway {
namespace {

// The guard against unary loops. Real derivations have far shorter chains.
constexpr u32 kMaxUnarySteps = 6;

}  // namespace

UnguidedTransitions::UnguidedTransitions(Cfg& cfg, const GuideMaker& maker, const Lattice& lattice,
                                         const Observation& observed, Span<Leaf> leaves,
                                         const RuleCosts& costs, const TransitionOptions& allowed,
                                         Span<Key> productions)
    : seen(observed),
      cfg_(cfg),
      grammar_(cfg.grammar),
      proposer_(cfg, costs, lattice.last_vertex(), allowed.check >= Check::kUnification),
      maker_(maker),
      lattice_(lattice),
      costs_(costs),
      allowed_(allowed),
      productions_(productions),
      leaves_(leaves.begin(), leaves.end()),
      queues_(lattice.places.size()),
      elements_(1) {
  for (LexemeId leaf = 0; leaf < leaves_.size(); ++leaf) {
    lexemes_.push_back(lexeme_of(lattice, seen, leaves_[leaf].item));
    // Items that differ only in their tokens would share one probability between them.
    const auto is_twin = [&](u32 other) {
      return lexemes_[other].signature == lexemes_[leaf].signature &&
             (!unifies() || cfg_.terminal(item(other)) == cfg_.terminal(item(leaf)));
    };
    std::vector<u32>& queue = queues_[item(leaf).start];
    if (std::ranges::none_of(queue, is_twin)) queue.push_back(leaf);
  }
  for (Vertex vertex = lattice.last_vertex(); vertex-- > 0;) {
    if (queues_[vertex].empty()) queues_[vertex] = queues_[vertex + 1];
    std::ranges::stable_sort(queues_[vertex], {},
                             [&](LexemeId leaf) { return leaves_[leaf].cost; });
  }
}

// The root condition that the one tree on a stack meets, or kNone.
RootId UnguidedTransitions::root(ElementId stack) {
  if (!is_whole(stack)) return kNone;
  return unifies() ? cfg_.root(elements_[stack].symbol) : 0;
}

// A shift adds the cost of the phrase's left boundary, since the top of the stack becomes a left
// daughter. A binary rule then adds that of its right boundary. So a whole tree costs what it does
// in the chart.
void UnguidedTransitions::propose(ElementId stack, float limit, std::vector<Move>& out) {
  out.clear();
  const Element top = elements_[stack];
  const std::vector<u32>& queue = queues_[top.end];
  for (const LexemeId leaf : queue) {
    const float cost =
        costs_.supertag_weight * leaves_[leaf].cost + costs_.reach(top.end, top.start);
    if (cost <= limit) out.push_back({kShiftFlag | leaf, -cost});
  }
  if (stack == kEmptyStack) return;
  propose_rules(stack, std::min(limit, allowed_.step), out);
  if (out.empty() && queue.empty() && allowed_.step < limit) propose_rules(stack, limit, out);
  if (queue.empty() && allowed_.lookahead == 0 && (top.depth == 1 || allowed_.fragments)) {
    const u32 met = root(stack);
    const float unmet = allowed_.repair * static_cast<float>(top.depth);
    out.push_back({kAccept, met == kNone ? -unmet : unifies() ? -costs_.roots[met] : 0});
  }
}

void UnguidedTransitions::propose_rules(ElementId stack, float limit, std::vector<Move>& out) {
  const Element& top = elements_[stack];
  if (top.unary_steps < kMaxUnarySteps)
    proposer_.each_unary(top, limit,
                         [&](RuleId rule, float cost) { out.push_back({rule, -cost}); });

  const Element& second = elements_[top.below];
  if (top.below == kEmptyStack || second.end != top.start) return;
  const float paid = costs_.reach(top.start, second.start);
  const bool may_force = allowed_.check == Check::kDefaultUnification;
  const auto offer = [&](RuleId rule, float cost, bool fits) {
    if (fits) out.push_back({rule, paid - cost});
    if (may_force) out.push_back({rule | kForcedFlag, paid - cost - allowed_.repair});
  };
  const float most = limit + paid;
  proposer_.each_binary(second, top, {most, may_force ? most : RuleLimits::kNoRule}, offer);
}

UnguidedTransitions::Element UnguidedTransitions::shifted(ElementId stack, LexemeId leaf) {
  const Item& word = item(leaf);
  Element made{{StackElement::leaf(leaves_[leaf].item), stack, leaf},
               {word.start, word.end},
               elements_[stack].depth + 1};
  made.producer = word.producer();
  made.label = word.rules.empty() ? lexemes_[leaf].type : maker_.keys.rules[word.producer()];
  return made;
}

UnguidedTransitions::Element UnguidedTransitions::reduced(ElementId stack, RuleId rule,
                                                          bool is_forced) const {
  const bool is_binary = grammar_.rules[rule].arity == 2;
  const u32 first = is_binary ? elements_[stack].below : stack;
  assert(first != kEmptyStack);
  const Element& left = elements_[first];
  Element made{{{rule, first, is_binary ? stack : kNone, is_forced}, left.below},
               {left.start, position(stack)},
               left.depth};
  made.head_daughter = grammar_.rules[rule].head == 0 ? first : stack;
  if (is_binary) made.other = made.head_daughter == first ? stack : first;
  made.head_word = elements_[made.head_daughter].head_word;
  made.unary_steps = is_binary ? 0 : left.unary_steps + 1;

  made.producer = is_forced ? kNone : rule;
  made.partial = grammar_.partial_step(rule);
  made.label = maker_.keys.rules[rule];
  return made;
}

// Where signs are unified, this gives the element its symbol.
bool UnguidedTransitions::passes_check(Element& made) {
  if (!unifies()) {
    if (made.is_leaf() || allowed_.check == Check::kNothing) return true;
    const Key right = made.right == kNone ? 0 : elements_[made.right].label;
    return std::ranges::binary_search(productions_,
                                      production(made.label, elements_[made.left].label, right));
  }
  if (made.is_leaf()) {
    made.symbol = cfg_.terminal(lattice_.items[made.item]);
  } else {
    const Symbol left = elements_[made.left].symbol;
    const Symbol right = made.right == kNone ? kNone : elements_[made.right].symbol;
    made.symbol = cfg_.mother(made.rule, left, right);
    if (made.forced)
      made.symbol = made.symbol != kNone ? kNone : cfg_.forced_mother(made.rule, left, right).first;
  }
  if (made.symbol == kNone) return false;
  const Guide::Sign sign = maker_.sign(cfg_.graph(made.symbol));
  made.category = key(sign.category, sign.valence);
  return true;
}

u32 UnguidedTransitions::apply(ElementId stack, ActionId action) {
  const u64 pair = u64{stack} << 32 | action;
  if (const u32 known = applied_.find(pair); known != Memo::kAbsent) return known;
  Element made = elements_[stack];
  if (action == kAccept) {
    static_cast<LocalTree<ElementId>&>(made) = {kAccept, stack, kNone, root(stack) == kNone};
  } else {
    made = action & kShiftFlag ? shifted(stack, action & ~kShiftFlag)
                               : reduced(stack, action & ~kForcedFlag, action & kForcedFlag);
    if (!passes_check(made)) return applied_.insert(pair, kNone);
  }
  elements_.push_back(made);
  return applied_.insert(pair, size32(elements_) - 1);
}

ActionKind UnguidedTransitions::kind(ActionId action) const {
  if (action == kAccept) return kFinish;
  return action & kShiftFlag ? kShift : kind_of_rule(grammar_, action & ~kForcedFlag);
}

Key UnguidedTransitions::label(ActionId action) const {
  if (action == kAccept) return key(kFinish, 1);
  return action & kShiftFlag ? lexemes_[action & ~kShiftFlag].supertag
                             : maker_.keys.rules[action & ~kForcedFlag];
}

u32 UnguidedTransitions::likeliest_leaf(Vertex vertex) const {
  return queues_[vertex].empty() ? kNone : queues_[vertex][0];
}

TextView UnguidedTransitions::type_name(LexemeId leaf) const {
  return leaf == kNone ? TextView() : grammar_.types.names[grammar_.entry_types[item(leaf).entry]];
}

u32 UnguidedTransitions::find_shift(ElementId stack, u64 signature) const {
  for (const LexemeId leaf : queues_[position(stack)]) {
    if (lexemes_[leaf].signature == signature) return kShiftFlag | leaf;
  }
  return kNone;
}

std::vector<Tree> UnguidedTransitions::trees(ElementId stack) const {
  if (is_finished(stack)) stack = elements_[stack].left;
  std::vector<Tree> found(elements_[stack].depth);
  for (; stack != kEmptyStack; stack = elements_[stack].below)
    found[elements_[stack].depth - 1] =
        tree_from(stack, [&](ElementId element) { return elements_[element]; });
  return found;
}

}  // namespace headway
