// Copies a result out of scratch space, and checks it for cycles on the way.
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

class Copier {
 public:
  explicit Copier(Unifier& unifier)
      : unifier_(unifier), types_(unifier.types), none_deleted_(types_.feature_names.size()) {}

  // The structure at `root` in canonical form, valid until the next copy; null if it is cyclic.
  Graph copy(Ref root) { return run(root, nullptr); }
  // The same without the features that `deleted` flags, at any depth, and with the strings
  // before `first_kept` generalized.
  Graph restrict(Ref root, Span<u8> deleted, Type first_kept = kNone) {
    first_kept_ = first_kept;
    return run(root, deleted.data());
  }
  bool acyclic(Ref root);

 private:
  enum State : u32 { kOpen, kSingle, kShared, kWritten, kStates };
  struct Mark {
    u32 state = 0;  // A State plus `epoch_`; anything lower is stale.
    u32 index = 0;
  };

  Graph run(Ref root, const u8* deleted);
  void begin(const u8* deleted);
  bool survey(Ref node);
  u32 write(Ref node, bool is_root);
  bool says_only_constraint(Type type, Span<Arc> arcs) const;

  Unifier& unifier_;
  const Types& types_;
  std::vector<u8> none_deleted_;
  const u8* deleted_ = nullptr;
  bool restricts_ = false;
  Type first_kept_ = kNone;
  u32 epoch_ = 0;
  std::size_t arcs_seen_ = 0;
  u32 node_count_ = 0, arc_count_ = 0, pending_count_ = 0;
  std::vector<Mark> marks_;
  std::vector<Node> nodes_;
  std::vector<u8> shared_;
  std::vector<Arc> arcs_, pending_;
  std::vector<u32> words_;
};

}  // namespace headway
