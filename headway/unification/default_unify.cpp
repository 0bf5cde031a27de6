#include "headway/unification/default_unify.h"

namespace headway {
namespace {

// Every change to the strict structure is an ordinary unification, undone if it fails. So nothing
// strict is lost, and the result is well-formed.
class DefaultUnification {
 public:
  explicit DefaultUnification(Unifier& unifier) : unifier_(unifier) {}

  DefaultResult run(Ref strict, Ref weak) {
    result_.images.resize(unifier_.size(), kNone);
    // Only a value can open a path that the strict types lack, so equations below one wait for it.
    walk(strict, weak, false);
    offered_.resize(unifier_.size(), kTop);
    for (const Ref from : visited_) {
      Type& type = offered_[unifier_.find(std::exchange(result_.images[from], kNone))];
      if (type != kNone) type = unifier_.meet(type, unifier_.type(from));
    }
    walk(strict, weak, true);
    return std::move(result_);
  }

 private:
  void walk(Ref strict, Ref weak, bool with_values) {
    weak = unifier_.find(weak);
    if (weak >= result_.images.size()) result_.images.resize(unifier_.size(), kNone);
    if (const Ref other = result_.images[weak]; other != kNone) {
      const bool holds = unifier_.attempt([&] { return unifier_.unify(strict, other); });
      if (!holds && with_values) record(strict, other);
      return;
    }
    result_.images[visited_.emplace_back(weak)] = strict;
    const bool is_refused = with_values && !add_value(strict, unifier_.type(weak));
    const std::size_t recorded = result_.overrides.size();
    for (std::size_t i = 0; i < unifier_.arcs(weak).size(); ++i) {
      const Arc arc = unifier_.arcs(weak)[i];
      const Ref value = unifier_.get(strict, feature_of(arc));
      if (value == kNone) continue;
      path_.push_back(feature_of(arc));
      walk(value, target_of(arc), with_values);
      path_.pop_back();
    }
    // A type that failed only for a clash further down, which is on record, says nothing more.
    if (is_refused && (result_.overrides.size() == recorded ||
                       unifier_.meet(unifier_.type(strict), unifier_.type(weak)) == kNone)) {
      record(strict, weak);
    }
  }

  // Defaults that meet at one node and contradict each other all give way.
  bool add_value(Ref strict, Type type) {
    if (unifier_.subsumes(type, unifier_.type(strict))) return true;
    const Ref node = unifier_.find(strict);
    if (node < offered_.size() && offered_[node] == kNone) return false;
    return unifier_.attempt([&] { return unifier_.constrain(strict, type); });
  }

  void record(Ref kept, Ref lost) {
    result_.overrides.push_back({path_, unifier_.type(kept), unifier_.type(lost)});
  }

  Unifier& unifier_;
  DefaultResult result_;
  std::vector<Ref> visited_;
  std::vector<Type> offered_;  // The meet of the defaults for each strict node.
  std::vector<Feature> path_;
};

}  // namespace

DefaultResult default_unify(Unifier& unifier, Ref strict, Ref weak) {
  return DefaultUnification(unifier).run(strict, weak);
}

}  // namespace headway
