// A priority queue for the chart. It gives the least priority first, and of equals the oldest.
#pragma once

#include <queue>

#include "headway/learning/vectors.h"

namespace headway {

// The heap holds one word for each task, which compares as its priority and then its age do.
template <class Task>
class Agenda {
 public:
  bool empty() const { return heap_.empty(); }
  float least() const { return priority_of(heap_.top()); }

  // A priority that rounding has made negative counts as zero.
  void push(float priority, const Task& task) {
    heap_.push(u64{std::bit_cast<u32>(positive_part(priority))} << 32 | tasks_.size());
    tasks_.push_back(task);
  }
  Task pop() {
    const Task task = tasks_[static_cast<u32>(heap_.top())];
    heap_.pop();
    if (heap_.empty()) tasks_.clear();
    return task;
  }

  // Those that are less than a limit, the least first.
  std::vector<float> priorities_below(float limit) const {
    std::vector<float> found;
    for (Heap left = heap_; !left.empty() && priority_of(left.top()) < limit; left.pop())
      found.push_back(priority_of(left.top()));
    return found;
  }

 private:
  using Heap = std::priority_queue<u64, std::vector<u64>, std::greater<>>;

  // Floats that are not negative are in the same order as their bit patterns.
  static float priority_of(u64 word) { return std::bit_cast<float>(static_cast<u32>(word >> 32)); }

  Heap heap_;
  std::vector<Task> tasks_;  // By their ages.
};

}  // namespace headway
