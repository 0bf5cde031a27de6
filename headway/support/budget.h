// How much a sentence may cost. Work is counted whether or not a cache had the answer, so a
// sentence runs out at the same point on every run. Only the optional deadline looks at a clock.
#pragma once

#include <chrono>

#include "headway/support/base.h"

namespace headway {

class Budget {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Budget(u64 work, Clock::time_point deadline = Clock::time_point::max())
      : given_(work), left_(work), deadline_(deadline) {}

  // False once the budget is spent.
  bool spend(u64 work) {
    left_ -= std::min(left_, work);
    if (++calls_ % 256 == 0 && Clock::now() > deadline_) left_ = 0;
    return left_ > 0;
  }
  u64 used() const { return given_ - left_; }
  bool spent() const { return left_ == 0; }

 private:
  u64 given_, left_;
  Clock::time_point deadline_;
  u32 calls_ = 0;
};

}  // namespace headway
