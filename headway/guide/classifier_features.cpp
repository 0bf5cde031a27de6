#include "headway/guide/classifier_features.h"

namespace headway {
namespace {

// An element with its head word, in the papers' notation: word, POS tag, lexical entry, category.
// All is zero where there is none.
struct Headed : UnguidedTransitions::Element {
  Headed(const UnguidedTransitions& source, ElementId element)
      : UnguidedTransitions::Element(source[element == kNone ? kEmptyStack : element]),
        system(source),
        w(source.lexeme(head_word).word),
        p(source.lexeme(head_word).tag),
        l(source.lexeme(head_word).supertag),
        c(category) {}

  Headed under() const { return {system, below}; }
  Headed head() const { return {system, head_daughter}; }
  Headed non_head() const { return {system, other}; }
  Headed left_daughter() const { return {system, left}; }
  Headed right_daughter() const { return {system, right}; }
  // The daughter that is not the head, if it lies on that side.
  Headed left_dependent() const { return {system, other == left ? other : kNone}; }
  Headed right_dependent() const { return {system, other == right ? other : kNone}; }
  Headed only_daughter() const { return {system, right == kNone ? head_daughter : kNone}; }
  u32 head_place() const { return system.lexeme(head_word).position; }

  const UnguidedTransitions& system;
  Key w, p, l, c;
};

bool has_comma(const Observation& seen, const Headed& phrase) {
  for (auto at = seen.first_word(phrase.start); at <= seen.last_word(phrase.end); ++at) {
    if (seen.sentence[at].is_comma) return true;
  }
  return false;
}

void ninomiya(FeatureList& add, const Headed& s0, ActionKind kind) {
  const Observation& seen = s0.system.seen;
  const Headed s1 = s0.under(), s2 = s1.under(), s3 = s2.under();
  const Sentence& s = seen.sentence;
  const std::ptrdiff_t i = seen.first_word(s0.end);
  const Key d = s1.depth == 0 ? 0 : bucket(s0.head_place() - s1.head_place());
  for (const Headed* item : {&s0, &s1, &s2, &s3}) add(item->w), add(item->p);
  for (const Headed* item : {&s0, &s1}) {
    add(item->c);
    for (const Headed& daughter : {item->head(), item->non_head()})
      add(daughter.w), add(daughter.p), add(daughter.c);
  }
  add(d);
  if (kind == kShift) return window_features(add, s, i, i, s[i].lower);
  for (const int offset : {-1, 0, 1}) add(s[i + offset].lower);
  for (const int offset : {-2, -1, 0, 1, 2, 3}) add(s[i + offset].tag);

  const auto heads = [](const Headed& t) {
    return std::array{key(t.w, t.p, t.l), key(t.w, t.p), key(t.w, t.l), key(t.c, t.w),
                      key(t.p, t.l),      t.p,           t.l,           t.c};
  };
  const auto right = heads(s0), left = heads(s1);
  const Key c = key(has_comma(seen, s1), has_comma(seen, s0), s[seen.last_word(s1.end)].is_comma);
  const Key sp = key(bucket(s1.end - s1.start), bucket(s0.end - s0.start));
  for (std::size_t at = 0; at < right.size(); ++at) {
    if (kind == kBinary) {
      add(d, c, left[at], right[at]);
      add(c, sp, left[at], right[at]);
    } else {
      add(right[at]);
    }
  }
}

// A field of a lexical type's name. By custom the first is its category, the second its
// complements.
Key name_field(TextView name, u32 field) {
  for (; field > 0; --field) {
    const std::size_t end = name.find(U'_');
    name = end == name.npos ? TextView() : name.substr(end + 1);
  }
  return text_key(name.substr(0, name.find(U'_')));
}

// The paper lists the atoms, and says that most are conjoined but not how.
void ytrestol(FeatureList& add, const Headed& passive) {
  const UnguidedTransitions& system = passive.system;
  struct Token {
    Key w, pos, lt, lc, subcat;
  };
  const auto token = [&](u32 leaf) {
    const Lexeme& lexeme = system.lexeme(leaf);
    const TextView name = system.type_name(leaf);
    return Token{lexeme.word, lexeme.tag, lexeme.supertag, name_field(name, 0),
                 name_field(name, 1)};
  };
  u32 last = passive.is_leaf() ? passive.head_word : kNone;
  for (const UnguidedTransitions::Element* edge = &passive; !edge->is_leaf();
       last = edge->head_word)
    edge = &system[edge->right == kNone ? edge->left : edge->right];
  std::array<Token, 4> t{token(last)};
  for (u32 at = 1, vertex = passive.end; at < t.size(); ++at) {
    const u32 leaf = system.likeliest_leaf(vertex);
    t[at] = token(leaf);
    if (leaf != kNone) vertex = system.item(leaf).end;
  }
  const Sentence& s = system.seen.sentence;
  const std::ptrdiff_t i = system.seen.first_word(passive.end);
  const Headed active = passive.under();
  const Key p = passive.label, a = active.label, a1 = active.under().label;
  const Key depth = bucket(passive.depth), rest = bucket(static_cast<u32>(s.size() - i));

  for (const Token& each : t) add(each.w), add(each.lt), add(each.pos, p), add(each.lc, p);
  add(t[1].subcat, t[2].subcat, t[3].subcat);
  add(t[1].lc, t[2].lc, t[3].lc, p);
  add(t[0].lt, t[1].lt);
  add(t[1].lt, t[2].lt);
  add(bucket(passive.end), depth);
  add(rest, depth, p);
  add(s[i - 1].shape, s[i].shape, p);
  for (const Headed* edge : {&passive, &active}) {
    add(edge->label);
    add(edge->l);
    add(edge->label, edge->l);
    add(edge->label, edge->head().label, edge->head().head().label);
    add(edge->label, edge->left_daughter().label, edge->right_daughter().label);
    add(edge->label, edge->l, t[1].lt);
    add(edge->label, t[1].w);
    add(edge->label, t[1].lt);
    add(edge->l, t[1].lc);
  }
  for (const Key left : {a, active.l, key(a, active.l), key(a, active.head().label)}) {
    for (const Key right : {p, passive.l, key(p, passive.l), key(p, t[1].lc)}) add(left, right);
  }
  add(a, p, t[1].lt);
  add(a, p, t[1].w);
  add(a, p, t[1].lc, t[2].lc);
  add(active.l, passive.l, t[1].lc);
  add(active.l, p, t[1].w);
  add(a1, a, p);
  add(a1, active.l, p);
  add(a1, a, p, t[1].lc);
  add(a, p, depth, rest == 0);
  add(a, p, t[0].lt);
}

void zhang_clark(FeatureList& add, const Headed& s0) {
  const Headed s1 = s0.under(), s2 = s1.under(), s3 = s2.under();
  const Sentence& s = s0.system.seen.sentence;
  const std::ptrdiff_t i = s0.system.seen.first_word(s0.end);
  const auto wp = [&](int offset) { return key(s[i + offset].lower, s[i + offset].tag); };
  const Key q0w = s[i].lower, q0p = s[i].tag, q1p = s[i + 1].tag;
  const Key s0wc = key(s0.w, s0.c), s1wc = key(s1.w, s1.c);
  // Row 1.
  for (const Headed* node : {&s0, &s1}) add(node->w, node->p), add(node->c);
  for (const Headed* node : {&s0, &s1, &s2, &s3}) add(node->p, node->c), add(node->w, node->c);
  // Row 2.
  for (const int offset : {0, 1, 2, 3}) add(wp(offset));
  // Row 3.
  for (const Headed* node : {&s0, &s1}) {
    for (const Headed& sub :
         {node->left_dependent(), node->right_dependent(), node->only_daughter()}) {
      add(sub.p, sub.c), add(sub.w, sub.c);
    }
  }
  // Row 4.
  add(s0wc, s1wc), add(s0.c, s1.w), add(s0.w, s1.c), add(s0.c, s1.c);
  for (const Key node : {s0wc, s0.c, s1wc, s1.c}) add(node, wp(0)), add(node, q0p);
  // Row 5.
  add(s0wc, s1.c, q0p), add(s0.c, s1wc, q0p), add(s0.c, s1.c, wp(0));
  add(s0.c, s1.c, q0p), add(s0.p, s1.p, q0p);
  add(s0wc, q0p, q1p), add(s0.c, wp(0), q1p), add(s0.c, q0p, wp(1));
  add(s0.c, q0p, q1p), add(s0.p, q0p, q1p);
  add(s0wc, s1.c, s2.c), add(s0.c, s1wc, s2.c), add(s0.c, s1.c, s2.w, s2.c);
  add(s0.c, s1.c, s2.c), add(s0.p, s1.p, s2.p);
  // Row 6.
  const Key s0l = s0.left_dependent().c, s0r = s0.right_dependent().c;
  const Key s1r = s1.right_dependent().c;
  add(s0.c, s0.head().c, s0l), add(s0.c, s0.head().c, s0r), add(s1.c, s1.head().c, s1r);
  add(s0.c, s0r, q0p), add(s0.c, s0r, q0w), add(s0.c, s0l, s1.c), add(s0.c, s0l, s1.w);
  add(s0.c, s1.c, s1r), add(s0.w, s1.c, s1r);
}

}  // namespace

void classifier_features(Templates templates, const UnguidedTransitions& system, ElementId stack,
                         ActionKind kind, Features& out) {
  out.clear();
  FeatureList add(out);
  const Headed top(system, stack);
  switch (templates) {
    case Templates::kNinomiya:
      return ninomiya(add, top, kind);
    case Templates::kYtrestol:
      return ytrestol(add, top);
    case Templates::kZhangClark:
      return zhang_clark(add, top);
  }
}

}  // namespace headway
