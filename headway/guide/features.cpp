#include "headway/guide/features.h"

namespace headway {
namespace {

// An element of the stack, as the features see it. All is zero where there is none.
struct View : Lexeme {
  View(const GuidedTransitions& system, const Element& element)
      : Lexeme(lexeme_at(system.guide.lexemes, element.head_word)),
        left(lexeme_at(system.guide.lexemes, element.left_dependent)),
        right(lexeme_at(system.guide.lexemes, element.right_dependent)) {
    if (element.node == kNone) return;
    const Guide& guide = system.guide;
    const Forest::Node& node = guide.forest.nodes[element.node];
    const auto label = [&](u32 made) {
      return made == kNone ? 0 : guide.actions[system[made].branch].label;
    };
    rule = guide.actions[element.branch].label;
    daughters = key(rule, label(element.left), label(element.right));
    category = guide.signs[element.node].category;
    valence = key(category, guide.signs[element.node].valence);
    start = guide.boundaries[node.start];
    end = guide.boundaries[node.end];
    width = bucket(node.end - node.start);
    commas = key(end.commas > start.commas, end.tag_before);
  }

  const Lexeme &left, &right;
  Key rule = 0, daughters = 0, category = 0, valence = 0, width = 0, commas = 0;
  Guide::Boundary start{}, end{};
};

const Element& below(const GuidedTransitions& system, const Element& element) {
  return system[element.below];
}

template <class Left, class Right>
void pairs(FeatureList& add, const Left& lefts, const Right& rights) {
  for (const Key left : lefts) {
    for (const Key right : rights) add(left, right);
  }
}

}  // namespace

void state_features(const GuidedTransitions& system, ElementId stack, Features& out) {
  const Guide& guide = system.guide;
  const Element &e0 = system[stack], &e1 = below(system, e0), &e2 = below(system, e1);
  const View s0(system, e0), s1(system, e1), s2(system, e2), s3(system, below(system, e2));
  std::array<Lexeme, 4> q;
  std::array<Key, 4> q_valence{};
  for (u32 i = 0, vertex = system.position(stack); i < q.size(); ++i) {
    const u32 leaf = system.likeliest_leaf(vertex);
    if (leaf == kNone) break;
    q[i] = guide.lexemes[guide.actions[leaf].lexeme];
    q_valence[i] =
        key(guide.signs[system.mother(leaf)].category, guide.signs[system.mother(leaf)].valence);
    vertex = guide.forest.nodes[system.mother(leaf)].end;
  }
  const Key distance = e1.node == kNone ? 0 : bucket(s0.position - s1.position);

  out.clear();
  FeatureList add(out);
  // Features 1 to 4.
  for (const View* s : {&s0, &s1, &s2, &s3}) {
    for (const Key single : {s->word, s->tag, s->supertag, s->valence}) add(single);
  }
  for (const Lexeme* w : std::array<const Lexeme*, 8>{&q[0], &q[1], &q[2], &q[3], &s0.left,
                                                      &s0.right, &s1.left, &s1.right}) {
    for (const Key single : {w->word, w->tag, w->supertag}) add(single, s0.category);
  }
  // Features 5 to 10.
  const Key junction = key(s1.end.tag_before, s0.start.tag_after);
  const std::array shape{distance, key(s0.commas, s1.commas), junction, key(s0.width, s1.width)};
  pairs(add, shape, std::array{s0.category, key(s1.category, s0.type), key(s1.rule, s0.rule)});
  add(q_valence[0], q_valence[1], s0.category);
  // Second-order conjunctions.
  const std::array top{s0.word, s0.type, s0.rule, s0.valence};
  pairs(add, top, std::array{s1.word, s1.type, s1.rule, s1.valence});
  pairs(add, top, std::array{q[0].word, q[0].supertag});
  pairs(add, std::array{s1.word, s1.type, s1.valence}, std::array{q[0].word, q[0].type});
  pairs(add, std::array{s0.word, s0.supertag},
        std::array{s0.rule, s0.valence, s0.start.word_after});
  for (const Key single : {s0.rule, s1.rule, s0.daughters, s1.daughters}) add(single);
  // Attachment and coordination turn on three things at once.
  add(s2.valence, s1.valence, s0.valence);
  add(s2.rule, s1.rule, s0.rule);
  add(s2.type, s1.type, s0.type);
  add(s2.word, s1.category, s0.word);
  add(s2.word, s1.word, s0.category);
  add(s2.type, s1.word, s0.category);
  add(s2.category, s1.word, s0.word);
  add(s1.valence, s0.valence, q[0].supertag);
  add(s1.rule, s0.rule, q[0].type);
  add(s1.word, s0.category, q[0].word);
  add(s1.type, s0.type, q[0].word);
  add(s0.valence, q[0].type, q[1].type);
  add(s0.rule, q[0].word, q[1].tag);
  add(s1.word, s0.word, s0.right.word);
  add(s1.word, s0.word, s0.right.type);
  add(s1.type, s0.word, s0.right.word);
  add(s1.type, s0.word, s0.right.type);
  add(s1.right.word, s0.word, s1.category);
  add(s1.right.type, s0.type, s1.type);
  add(s1.word, s0.right.word);
  add(s1.left.type, s1.type, s0.left.type, s0.type);
  add(s1.daughters, s0.rule);
  add(s1.rule, s0.daughters);
  add(s0.start.tag_before, s0.valence, s0.end.tag_after);
  add(s1.start.word_before, s1.category, s0.category, s0.end.tag_after);
  add(s1.start.word_after, s0.start.word_after, s0.category);
  add(s1.end.word_before, s0.start.word_after);
  add(s1.end.tag_before, s0.end.tag_before, s0.start.word_after);
}

void move_features(const GuidedTransitions& system, ElementId stack, const LegalMove& legal,
                   Features& out) {
  const Guide& guide = system.guide;
  const Element made = system.result(stack, legal.branch);
  const View mother(system, made), second(system, below(system, made));
  const Branch& branch = guide.forest.branches[legal.branch];
  out.clear();
  FeatureList add(out, 1000);
  add(mother.valence);
  add(mother.valence, mother.rule);
  add(mother.valence, second.valence);
  add(mother.rule, second.rule);
  add(mother.rule, mother.width);
  add(mother.rule, mother.start.word_before, mother.end.tag_after);
  add(mother.rule, mother.start.tag_before, mother.end.word_after);
  add(mother.rule, mother.entry);
  add(mother.rule, mother.word);
  add(mother.rule, second.word);
  // A cost is counted in steps, so that its weight grows with it smoothly.
  for (const float threshold :
       {0.01F, 0.25F, 0.5F, 1.0F, 1.5F, 2.0F, 3.0F, 4.0F, 5.0F, 6.0F, 8.0F}) {
    add(legal.excess > threshold);
    add(branch.cost > threshold);
  }
}

}  // namespace headway
