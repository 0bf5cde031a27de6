#include "headway/guide/unguided.h"

namespace headway {
namespace {

// The guard against unary loops. Real derivations have far shorter chains.
constexpr u32 kMaxUnarySteps = 6;

}  // namespace

Unguided::Unguided(Cfg& cfg, const GuideMaker& maker, const Lattice& lattice,
                   const Observation& observed, Span<Leaf> leaves, const RuleCosts& costs,
                   const Licence& licence, Span<Key> productions)
    : seen(observed),
      cfg_(cfg),
      grammar_(cfg.grammar),
      maker_(maker),
      lattice_(lattice),
      costs_(costs),
      licence_(licence),
      productions_(productions),
      leaves_(leaves.begin(), leaves.end()),
      queues_(lattice.places.size()),
      elements_(1) {
  for (u32 leaf = 0; leaf < leaves_.size(); ++leaf) {
    lexemes_.push_back(lexeme_of(lattice, seen, leaves_[leaf].item));
    // Items that differ only in their tokens would share one probability between them.
    const auto is_twin = [&](u32 other) {
      return lexemes_[other].signature == lexemes_[leaf].signature &&
             (!unifies() || cfg_.terminal(item(other)) == cfg_.terminal(item(leaf)));
    };
    std::vector<u32>& queue = queues_[item(leaf).start];
    if (std::ranges::none_of(queue, is_twin)) queue.push_back(leaf);
  }
  for (u32 vertex = lattice.last_vertex(); vertex-- > 0;) {
    if (queues_[vertex].empty()) queues_[vertex] = queues_[vertex + 1];
    std::ranges::stable_sort(queues_[vertex], {}, [&](u32 leaf) { return leaves_[leaf].cost; });
  }
}

bool Unguided::may_fill(const Element& daughter, u32 rule, u32 place) {
  return !unifies() || (grammar_.feeds(daughter.producer, rule, place) &&
                        cfg_.may_fill(daughter.symbol, rule, place));
}

bool Unguided::may_apply(u32 rule, u32 start, u32 end) const {
  return !grammar_.rules[rule].spanning_only || (start == 0 && end == lattice_.last_vertex());
}

// The root condition that the one tree on a stack meets.
u32 Unguided::root(const Element& top) {
  if (top.depth > 1 || top.start > 0 || top.end < lattice_.last_vertex()) return kNone;
  return unifies() ? cfg_.root(top.symbol) : 0;
}

// A shift makes the top of the stack a left daughter and a binary rule makes it a right one, so
// each pays for that half of a split. A whole tree costs what it does in the chart.
void Unguided::propose(u32 stack, float limit, std::vector<Move>& out) {
  out.clear();
  const Element top = elements_[stack];
  const std::vector<u32>& queue = queues_[top.end];
  for (const u32 leaf : queue) {
    const float cost = leaves_[leaf].cost + costs_.reach(top.end, top.start);
    if (cost <= limit) out.push_back({kShift | leaf, -cost});
  }
  if (stack == kEmptyStack) return;
  propose_rules(top, std::min(limit, licence_.step), out);
  if (out.empty() && queue.empty() && licence_.step < limit) propose_rules(top, limit, out);
  if (queue.empty() && licence_.lookahead == 0 && (top.depth == 1 || licence_.fragments)) {
    const u32 met = root(top);
    const float unmet = licence_.repair * static_cast<float>(top.depth);
    out.push_back({kAccept, met == kNone ? -unmet : unifies() ? -costs_.roots[met] : 0});
  }
}

void Unguided::propose_rules(const Element& top, float limit, std::vector<Move>& out) {
  for (const u32 rule : top.unary_steps < kMaxUnarySteps ? grammar_.unary_rules : Span<u32>()) {
    const float cost = costs_.unary(rule, top.start, top.end);
    if (cost <= limit && may_apply(rule, top.start, top.end) && may_fill(top, rule, 0))
      out.push_back({rule, -cost});
  }
  const Element& second = elements_[top.below];
  if (top.below == kEmptyStack || second.end != top.start) return;
  const float paid = costs_.reach(top.start, second.start);
  costs_.each_binary(second.start, top.start, top.end, limit + paid, [&](u32 rule, float cost) {
    const u32 head = grammar_.rules[rule].head;
    if (!may_apply(rule, second.start, top.end) || !may_fill(head == 0 ? second : top, rule, head))
      return;
    if (may_fill(head == 0 ? top : second, rule, 1 - head)) out.push_back({rule, paid - cost});
    if (licence_.check == Check::kDefaultUnification)
      out.push_back({rule | kForced, paid - cost - licence_.repair});
  });
}

Unguided::Element Unguided::shifted(u32 stack, u32 leaf) {
  const Item& word = item(leaf);
  Element made{
      {kNone, leaves_[leaf].item}, stack, elements_[stack].depth + 1, word.start, word.end};
  made.lexeme = leaf;
  made.producer = word.producer();
  made.label = word.rules.empty() ? lexemes_[leaf].type : maker_.keys.rules[word.producer()];
  return made;
}

Unguided::Element Unguided::reduced(u32 stack, u32 rule, bool is_forced) const {
  const bool is_binary = grammar_.rules[rule].arity == 2;
  const u32 first = is_binary ? elements_[stack].below : stack;
  const Element& left = elements_[first];
  Element made{{rule, first, is_binary ? stack : kNone, is_forced},
               left.below,
               left.depth,
               left.start,
               position(stack)};
  made.head_daughter = grammar_.rules[rule].head == 0 ? first : stack;
  if (is_binary) made.other = made.head_daughter == first ? stack : first;
  made.lexeme = elements_[made.head_daughter].lexeme;
  made.unary_steps = is_binary ? 0 : left.unary_steps + 1;
  // What default unification builds is not what the rule filter foresaw.
  made.producer = is_forced ? kNone : rule;
  made.label = maker_.keys.rules[rule];
  return made;
}

// Where signs are unified, this gives the element its symbol.
bool Unguided::passes_check(Element& made) {
  if (!unifies()) {
    if (made.is_leaf() || licence_.check == Check::kNothing) return true;
    const Key right = made.right == kNone ? 0 : elements_[made.right].label;
    return std::ranges::binary_search(productions_,
                                      production(made.label, elements_[made.left].label, right));
  }
  if (made.is_leaf()) {
    made.symbol = cfg_.terminal(lattice_.items[made.left]);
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

u32 Unguided::apply(u32 stack, u32 action) {
  const u64 pair = u64{stack} << 32 | action;
  if (const u32 known = applied_.find(pair); known != Memo::kAbsent) return known;
  Element made = elements_[stack];
  if (action == kAccept) {
    static_cast<Step&>(made) = {kAccept, stack, kNone, root(made) == kNone};
  } else {
    made = action & kShift ? shifted(stack, action & ~kShift)
                           : reduced(stack, action & ~kForced, action & kForced);
    if (!passes_check(made)) return applied_.insert(pair, kNone);
  }
  elements_.push_back(made);
  return applied_.insert(pair, size32(elements_) - 1);
}

Unguided::Kind Unguided::kind(u32 action) const {
  if (action == kAccept) return kFinishing;
  if (action & kShift) return kShifting;
  return grammar_.rules[action & ~kForced].arity == 1 ? kUnary : kBinary;
}

Key Unguided::label(u32 action) const {
  if (action == kAccept) return key(kFinishing, 1);
  return action & kShift ? lexemes_[action & ~kShift].supertag
                         : maker_.keys.rules[action & ~kForced];
}

const Guide::Lexeme& Unguided::lexeme(u32 number) const {
  static constexpr Guide::Lexeme kBlank;
  return number == kNone ? kBlank : lexemes_[number];
}

u32 Unguided::likeliest_leaf(u32 vertex) const {
  return queues_[vertex].empty() ? kNone : queues_[vertex][0];
}

TextView Unguided::type_name(u32 leaf) const {
  return leaf == kNone ? TextView() : grammar_.types.names[grammar_.entry_types[item(leaf).entry]];
}

u32 Unguided::find_shift(u32 stack, u64 signature) const {
  for (const u32 leaf : queues_[position(stack)]) {
    if (lexemes_[leaf].signature == signature) return kShift | leaf;
  }
  return kNone;
}

u32 Unguided::add_steps(u32 element, Tree& tree) const {
  Step step = elements_[element];
  if (!step.is_leaf()) step.left = add_steps(step.left, tree);
  if (step.right != kNone) step.right = add_steps(step.right, tree);
  tree.push_back(step);
  return size32(tree) - 1;
}

std::vector<Tree> Unguided::trees(u32 stack) const {
  if (is_finished(stack)) stack = elements_[stack].left;
  std::vector<Tree> found(elements_[stack].depth);
  for (; stack != kEmptyStack; stack = elements_[stack].below)
    add_steps(stack, found[elements_[stack].depth - 1]);
  return found;
}

}  // namespace headway
