// Category labels such as NP, by the grammar's own templates.
#pragma once

#include "headway/grammar/assembly.h"

namespace headway {

class Labels {
 public:
  explicit Labels(Reader in) : name_feature_(in.word()), labels_(in.list<Root>()) {}

  // A tree that `assembly` has just built, as in ("S" ("NP" ("Kim")) ("VP" ("slept"))).
  Text tree(Unifier& unifier, const Assembly& assembly, const Lattice& lattice,
            const Tree& steps) const {
    std::vector<Text> texts;
    for (std::size_t at = 0; at < steps.size(); ++at) {
      const Step& step = steps[at];
      Text daughters = step.is_leaf() ? terminal(lattice, lattice.items[step.left].tokens)
                                      : std::move(texts[step.left]);
      if (step.right != kNone) daughters += U' ' + std::exchange(texts[step.right], {});
      texts.push_back(node(label(unifier, assembly.signs[at]), daughters));
    }
    return std::move(texts.back());
  }

  static Text node(TextView label, TextView daughters) {
    Text text = U"(";
    append_quoted(text, label);
    if (!daughters.empty()) text.append(U" ").append(daughters);
    return text + U')';
  }
  static Text terminal(const Lattice& lattice, Span<u32> tokens) {
    return node(spelling(lattice, tokens), U"");
  }

 private:
  // The first whose features all fit. Its own type only says that it is a label.
  TextView label(Unifier& unifier, Ref sign) const {
    for (const Root& label : labels_) {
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

  Feature name_feature_;
  std::vector<Root> labels_;
};

}  // namespace headway
