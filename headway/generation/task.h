// What the stages of generating from one MRS share.
#pragma once

#include "headway/approx/restrictor.h"
#include "headway/generation/ranking.h"
#include "headway/generation/skolems.h"

namespace headway {

struct Task {
  // A seed's sign or rule, with its semantics. It is made when first asked for, and may be null.
  Graph graph(SeedId seed, Properties properties) {
    graphs.resize(2 * seeds.size());
    std::optional<Graph>& known = graphs[2 * seed + (properties == Properties::kLeftOut)];
    if (known) return *known;
    const Seed& own = seeds[seed];
    const bool is_plain = own.is_rule && own.relations.empty() && own.constraints.empty();
    return *(known = is_plain ? grammar.rules[own.id].graph
                              : workspace.keep(skolems.instantiate(own, properties)));
  }

  // Starts afresh and applies a rule to stored signs. Returns the mother, or kNone.
  Ref apply(SeedId seed, Graph left, Graph right, Properties properties) {
    const Graph rule = graph(seed, properties);
    return rule ? grammar.apply(workspace.unifier, seeds[seed].id, left, right, rule) : kNone;
  }

  // The first root condition that a sign meets, or kNone. It starts afresh, and leaves the sign in
  // `loaded` with the input's hook unified in.
  RootId root(Graph sign, Ref& loaded, Properties properties) {
    Unifier& unifier = workspace.unifier;
    unifier.reset();
    loaded = unifier.load(sign);
    return skolems.hook_fits(loaded, properties) ? first_met(unifier, roots, loaded) : kNone;
  }

  const Grammar& grammar;
  const stored::Generation& settings;
  const Ranking& ranking;
  Workspace& workspace;
  const Meaning& meaning;
  Skolems skolems;
  std::vector<Seed> seeds;
  std::vector<NamedGraph> roots;  // Those for generation come first.
  std::vector<std::optional<Graph>> graphs = {};
};

}  // namespace headway
