// How much a sentence may cost. Work is counted whether or not a cache had the answer, so a
// sentence runs out at the same point on every run. Only the optional deadline looks at a clock.
#pragma once

#include "headway/support/deadline.h"

namespace headway {

class Budget {
 public:
  explicit Budget(u64 work, Deadline deadline = {})
      : given_(work), left_(work), deadline_(deadline) {}

  // False once the budget is spent.
  bool spend(u64 work) {
    left_ -= std::min(left_, work);
    if (++calls_ % kCallsPerLook == 0 && deadline_.has_passed()) left_ = 0;
    return left_ > 0;
  }
  // Looks at the clock now, and spends all that is left if the time has run out.
  bool is_late() {
    const bool late = deadline_.has_passed();
    if (late) left_ = 0;
    return late;
  }

  u64 used() const { return given_ - left_; }
  bool spent() const { return left_ == 0; }

 private:
  static constexpr u32 kCallsPerLook = 32;  // At the clock.

  u64 given_, left_;
  Deadline deadline_;
  u32 calls_ = 0;
};

}  // namespace headway
