// Memory for many small runs of words that are all given up together.
#pragma once

#include <memory>

#include "headway/support/base.h"

namespace headway {

// Keeps runs of words at fixed addresses until it is cleared.
class Arena {
 public:
  // Room for so many words, which hold nothing yet.
  std::span<u32> take(std::size_t count) {
    if (count > free_.size()) open_block(count);
    const std::span<u32> taken = free_.first(count);
    free_ = free_.subspan(count);
    bytes_ += taken.size_bytes();
    return taken;
  }
  std::span<u32> keep(Span<u32> words) {
    const std::span<u32> kept = take(words.size());
    std::ranges::copy(words, kept.begin());
    return kept;
  }

  std::size_t bytes() const { return bytes_; }
  void clear() {
    if (blocks_.size() > kBlocksKept) blocks_.resize(kBlocksKept);
    free_ = {};
    next_ = bytes_ = 0;
  }

 private:
  static constexpr std::size_t kBlock = 1 << 18, kBlocksKept = 16;
  struct Block {
    std::unique_ptr<u32[]> words;
    std::size_t size;
  };

  [[gnu::noinline]] void open_block(std::size_t count) {
    while (next_ < blocks_.size() && blocks_[next_].size < count) ++next_;
    if (const std::size_t size = std::max(kBlock, count); next_ == blocks_.size())
      blocks_.push_back({std::unique_ptr<u32[]>(new u32[size]), size});
    const Block& block = blocks_[next_++];
    free_ = {block.words.get(), block.size};
  }

  std::vector<Block> blocks_;
  std::span<u32> free_;  // The rest of the block in use.
  std::size_t next_ = 0, bytes_ = 0;
};

}  // namespace headway
