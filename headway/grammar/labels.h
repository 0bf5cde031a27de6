// Category labels such as NP, by the grammar's own templates.
#pragma once

#include "headway/grammar/derivation.h"

namespace headway {

class Labels {
 public:
  explicit Labels(const stored::Labels& given)
      : name_feature_(given.name_feature), labels_(given.labels.begin(), given.labels.end()) {}

  // Writes a tree as in ("S" ("NP" ("Kim")) ("VP" ("slept"))). `signs` has that of each step.
  Text tree(const Grammar& grammar, Unifier& unifier, Span<Ref> signs, const Lattice& lattice,
            const Tree& steps) const {
    std::vector<Text> texts;
    for (std::size_t at = 0; at < steps.size(); ++at) {
      const Step& step = steps[at];
      Text daughters = step.is_leaf() ? terminal(lattice, lattice.items[step.item].tokens)
                                      : std::move(texts[step.left]);
      if (step.right != kNone) daughters += U' ' + std::exchange(texts[step.right], {});
      const bool is_partial = grammar.partial_step(step.rule) != kNone;
      texts.push_back(is_partial ? daughters : node(label(unifier, signs[at]), daughters));
    }
    return std::move(texts.back());
  }

  static Text node(TextView label, TextView daughters) {
    Text text = U"(";
    append_quoted(text, label);
    if (!daughters.empty()) text.append(U" ").append(daughters);
    return text + U')';
  }
  static Text terminal(const Lattice& lattice, Span<TokenId> tokens) {
    return node(spelling(lattice, tokens), U"");
  }

  // The name of the first template whose features all unify with the sign's. The template's own
  // type is ignored, since it only marks the instance as a label.
  TextView label(Unifier& unifier, Ref sign) const {
    for (const NamedGraph& label : labels_) {
      const bool fits = unifier.test([&] {
        const Ref top = unifier.load(label.graph);
        const Ref bare = unifier.project(top, unifier.type(sign), [&](Feature feature) {
          return feature != name_feature_ && unifier.types.has_feature(unifier.type(sign), feature);
        });
        return unifier.unify(sign, bare);
      });
      if (fits) return label.name;
    }
    return U"?";
  }

 private:
  Feature name_feature_;
  std::vector<NamedGraph> labels_;
};

}  // namespace headway
