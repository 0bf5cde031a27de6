#include "headway/unification/default_unify.h"

namespace headway {
namespace {

// Every change to the strict structure is an ordinary unification, undone if it fails. So nothing
// strict is lost, and the result is well-formed.
class DefaultUnification {
 public:
  explicit DefaultUnification(Unifier& unifier) : unifier_(unifier) {}

  DefaultResult run(Ref strict, Ref weak) {
    // Only a value can open a path that the strict types lack, so equations below one wait for it.
    walk(strict, weak, false);
    for (const auto& [from, to] : result_.images) {
      Type& type = offered_.try_emplace(unifier_.find(to), kTop).first->second;
      if (type != kNone) type = unifier_.meet(type, unifier_.type(from));
    }
    result_.images.clear();
    walk(strict, weak, true);
    return std::move(result_);
  }

 private:
  void walk(Ref strict, Ref weak, bool with_values) {
    weak = unifier_.find(weak);
    const auto [image, is_new] = result_.images.try_emplace(weak, strict);
    if (!is_new) {
      const Ref other = image->second;
      const bool holds = unifier_.attempt([&] { return unifier_.unify(strict, other); });
      if (!holds && with_values) record(strict, other);
      return;
    }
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
    const auto offered = offered_.find(unifier_.find(strict));
    if (offered != offered_.end() && offered->second == kNone) return false;
    return unifier_.attempt([&] { return unifier_.constrain(strict, type); });
  }

  void record(Ref kept, Ref lost) {
    result_.overrides.push_back({path_, unifier_.type(kept), unifier_.type(lost)});
  }

  Unifier& unifier_;
  DefaultResult result_;
  std::unordered_map<Ref, Type> offered_;
  std::vector<Feature> path_;
};

}  // namespace

DefaultResult default_unify(Unifier& unifier, Ref strict, Ref weak) {
  return DefaultUnification(unifier).run(strict, weak);
}

}  // namespace headway
