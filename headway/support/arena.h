// Memory for many small runs of words that are all given up together.
#pragma once

#include "headway/support/base.h"

namespace headway {

// Keeps runs of words at fixed addresses until it is cleared.
class Arena {
 public:
  std::span<u32> keep(Span<u32> words) {
    while (current_ < blocks_.size() && free_words(blocks_[current_]) < words.size()) ++current_;
    if (current_ == blocks_.size()) blocks_.emplace_back().reserve(std::max(kBlock, words.size()));
    std::vector<u32>& block = blocks_[current_];
    block.insert(block.end(), words.begin(), words.end());
    bytes_ += words.size_bytes();
    return std::span(block).last(words.size());
  }

  std::size_t bytes() const { return bytes_; }
  void clear() {
    if (blocks_.size() > kBlocksKept) blocks_.resize(kBlocksKept);
    for (auto& block : blocks_) block.clear();
    current_ = bytes_ = 0;
  }

 private:
  static constexpr std::size_t kBlock = 1 << 18, kBlocksKept = 16;
  static std::size_t free_words(const std::vector<u32>& block) {
    return block.capacity() - block.size();
  }

  std::vector<std::vector<u32>> blocks_;
  std::size_t current_ = 0, bytes_ = 0;
};

}  // namespace headway
