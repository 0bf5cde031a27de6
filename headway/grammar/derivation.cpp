#include "headway/grammar/derivation.h"

namespace headway {

std::vector<ItemId> fringe(const Tree& tree) {
  std::vector<ItemId> items;
  for (const Step& step : tree) {
    if (step.is_leaf()) items.push_back(step.item);
  }
  return items;
}

std::vector<Extent> extents(const Lattice& lattice, const Tree& tree) {
  std::vector<Extent> found;
  for (const Step& step : tree) {
    const Extent left = step.is_leaf() ? Extent(lattice.items[step.item]) : found[step.left];
    found.push_back(step.right == kNone ? left : left.through(found[step.right]));
  }
  return found;
}

u64 signature(const Item& item) {
  u64 hash = mix(mix(item.entry, item.start), item.end);
  for (const RuleId rule : item.rules) hash = mix(hash, rule);
  return hash;
}

std::vector<u64> signatures(const Lattice& lattice, const Tree& tree) {
  std::vector<u64> found;
  for (const Step& step : tree) {
    const u64 right = step.right == kNone ? 0 : found[step.right];
    found.push_back(step.is_leaf() ? signature(lattice.items[step.item])
                                   : signature(step.rule, found[step.left], right));
  }
  return found;
}

}  // namespace headway
