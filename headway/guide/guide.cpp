#include "headway/guide/guide.h"

namespace headway {

Lexeme lexeme_of(const Lattice& lattice, const Observation& seen, ItemId item) {
  const Candidate& candidate = seen.candidates[seen.candidate_of[item]];
  const std::ptrdiff_t last = seen.last_word(candidate.end);
  return {candidate.form,
          seen.sentence[last].tag,
          candidate.type,
          candidate.supertag(),
          candidate.entry,
          static_cast<u32>(last),
          signature(lattice.items[item])};
}

Key GuideMaker::read(Graph sign, const std::vector<Path>& paths) const {
  Key all = 1;
  for (const Path path : paths) {
    const Type type = grammar_.types.type_at(sign, path);
    all = key(all, type < keys.types.size() ? keys.types[type] : 0);
  }
  return all;
}

Guide GuideMaker::operator()(Forest forest, const Cfg& cfg, const Lattice& lattice,
                             const Observation& seen) const {
  // The guided parser's weights count the kinds of action from one.
  const auto kind_key = [](ActionKind kind, u32 detail) { return key(kind + 1, detail); };
  Guide guide;
  for (const Forest::Node& node : forest.nodes) {
    guide.signs.push_back(node.symbol == kNone ? Guide::Sign{0, 0} : sign(cfg.graph(node.symbol)));
  }
  for (const Branch& branch : forest.branches) {
    if (branch.is_leaf()) {
      const Lexeme lexeme = lexeme_of(lattice, seen, branch.item);
      guide.actions.push_back({lexeme.supertag, kind_key(kShift, 0), 0, size32(guide.lexemes)});
      guide.lexemes.push_back(lexeme);
    } else if (branch.rule == kAccept) {
      guide.actions.push_back({kind_key(kFinish, 1), kind_key(kFinish, 0), 0, kNone});
    } else {
      const Rule& rule = grammar_.rules[branch.rule];
      const Key kind = kind_key(kind_of_rule(grammar_, branch.rule), rule.head);
      guide.actions.push_back({keys.rules[branch.rule], kind, rule.head, kNone});
    }
  }
  u32 commas = 0;
  for (Vertex vertex = 0; vertex < seen.places.size(); ++vertex) {
    const WordKeys& before = seen.sentence[seen.last_word(vertex)];
    const WordKeys& after = seen.sentence[seen.first_word(vertex)];
    commas += before.is_comma;
    guide.boundaries.push_back({before.lower, before.tag, after.lower, after.tag, commas});
  }
  guide.forest = std::move(forest);
  return guide;
}

}  // namespace headway
