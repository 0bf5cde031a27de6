// The optional limit on a sentence's time. Nothing else in the core looks at a clock to decide
// anything, so without one, results do not depend on the machine.
#pragma once

#include <chrono>

#include "headway/support/base.h"

namespace headway {

// A stage that has no partial result to give ran out of time.
struct TimeoutError : std::runtime_error {
  TimeoutError() : std::runtime_error("the time ran out") {}
};

class Deadline {
 public:
  using Clock = std::chrono::steady_clock;

  Deadline() = default;  // It never passes.

  Deadline(Clock::time_point start, double seconds)
      : at_(start +
            std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds))) {}

  bool has_passed() const { return at_ != Clock::time_point::max() && Clock::now() > at_; }

  void check() const {
    if (has_passed()) throw TimeoutError();
  }

 private:
  Clock::time_point at_ = Clock::time_point::max();
};

}  // namespace headway
