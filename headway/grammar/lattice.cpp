#include "headway/grammar/lattice.h"

namespace headway {

Text spelling(const Lattice& lattice, Span<TokenId> tokens) {
  Text text;
  for (const TokenId token : tokens)
    text += (text.empty() ? U"" : U" ") + lattice.tokens[token].form;
  return text;
}

Ref assemble_stem(const Grammar& grammar, Unifier& unifier, const Lattice& lattice,
                  const Item& item) {
  std::vector<Graph> tokens;
  for (const TokenId token : item.tokens) {
    if (lattice.tokens[token].graph) tokens.push_back(lattice.tokens[token].graph);
  }
  const Ref sign = grammar.instantiate(unifier, item.entry);
  return grammar.attach_tokens(unifier, sign, tokens) ? sign : kNone;
}

Ref assemble(const Grammar& grammar, Unifier& unifier, const Lattice& lattice, const Item& item) {
  if (item.sign) return unifier.load(item.sign);
  Ref sign = assemble_stem(grammar, unifier, lattice, item);
  if (sign == kNone) return kNone;
  for (const RuleId rule : item.rules) {
    const Ref loaded = unifier.load(grammar.rules[rule].graph);
    if (!unifier.unify(grammar.daughter(unifier, rule, loaded, 0), sign)) return kNone;
    sign = grammar.mother(unifier, rule, loaded);
  }
  return sign;
}

bool build(const Grammar& grammar, Workspace& workspace, const Lattice& lattice, Item& item) {
  if (!item.sign && !item.refused) {
    workspace.unifier.reset();
    item.sign = workspace.keep(assemble(grammar, workspace.unifier, lattice, item));
    item.refused = !item.sign;
  }
  return !item.refused;
}

}  // namespace headway
