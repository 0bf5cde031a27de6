#include "headway/pipeline/substitution.h"

namespace headway {
namespace {

// The supertagger has seldom seen a known word take a generic entry, so it only orders them.
constexpr float kScoreShare = 0.3F;

// The predicate of an item's first relation if it is a string, or else kNone.
Type predicate_of(Parsing& p, Item& item) {
  if (!build(p.model.grammar, p.worker.workspace, p.lattice, item)) return kNone;
  Unifier& unifier = p.worker.workspace.unifier;
  unifier.reset();
  const Semantics& semantics = p.model.semantics;
  const std::vector<Ref> relations =
      Semantics::members(unifier, unifier.load(item.sign), semantics.lexical_rels);
  const Ref predicate = relations.empty() ? kNone : unifier.get(relations[0], semantics.pred);
  return predicate != kNone && unifier.types.is_string(unifier.type(predicate))
             ? unifier.type(predicate)
             : kNone;
}

float score_of(const Parsing& p, ItemId item) {
  return p.estimates->supertags[p.seen.candidate_of[item]];
}

// The native or the generic items with the span of a given one, the likeliest first.
std::vector<ItemId> rivals(const Parsing& p, ItemId given, bool are_generic) {
  const std::vector<Item>& items = p.lattice.items;
  std::vector<ItemId> found;
  for (const Item& item : std::ranges::equal_range(items, items[given].start, {}, &Item::start)) {
    if (item.end == items[given].end && p.model.lexicon.is_generic(item.entry) == are_generic)
      found.push_back(static_cast<ItemId>(&item - items.data()));
  }
  std::ranges::stable_sort(found, std::greater(), [&](ItemId item) { return score_of(p, item); });
  return found;
}

}  // namespace

void offer_substitutes(Parsing& p, float cost, std::vector<Leaf>& leaves) {
  if (cost == kInfinity) return;
  std::vector<Leaf> cheapest = leaves;
  std::ranges::stable_sort(cheapest, {}, &Leaf::cost);
  std::vector<u8> is_done(p.lattice.places.size());
  for (const Leaf& own : cheapest) {
    Item& best = p.lattice.items[own.item];
    if (std::exchange(is_done[best.start], true) || p.model.lexicon.is_generic(best.entry))
      continue;
    const std::vector<ItemId> generics = rivals(p, own.item, true);
    // The lexicon has every use of an auxiliary or a pronoun, and those have no such predicate.
    const Type predicate = generics.empty() ? kNone : predicate_of(p, best);
    if (predicate == kNone || contains(p.model.semantics.repairs.negations, predicate)) continue;
    for (const ItemId id : generics) {
      Item& item = p.lattice.items[id];
      // An item that is likely as it is, or that the user ruled out, is no substitute.
      const auto has = [&](Span<Leaf> own) {
        return std::ranges::find(own, id, &Leaf::item) != own.end();
      };
      if (score_of(p, id) == kInfinity || has(cheapest)) continue;
      if (p.shared_chart && has(p.shared_chart->leaves())) continue;
      item.replaces = own.item;
      item.refused = false;
      item.admitted = true;
      const float behind = kScoreShare * (score_of(p, generics[0]) - score_of(p, id));
      leaves.push_back({id, own.cost + cost / p.estimates->costs.supertag_weight + behind});
    }
  }
}

void build_substitute(Parsing& p, ItemId id) {
  Item& item = p.lattice.items[id];
  const Type generic = predicate_of(p, item);
  for (const ItemId other : generic == kNone ? std::vector<ItemId>() : rivals(p, id, false)) {
    Item& native = p.lattice.items[other];
    if (!p.model.make_guide.may_share_category(p.worker.workspace.unifier, item.restricted,
                                               native.restricted))
      continue;
    const Type own = predicate_of(p, native);
    if (own == kNone) continue;
    std::vector<u32> words;
    item.sign =
        keep(p.worker.workspace.arena,
             retyped(item.sign, words, [&](Type type) { return type == generic ? own : type; }));
    item.replaces = other;
    return;
  }
}

}  // namespace headway
