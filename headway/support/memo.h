// A hash table from 64-bit keys to words, laid out so that it can be stored in a model.
#pragma once

#include <bit>
#include <deque>

#include "headway/support/base.h"

namespace headway {

// For something that keeps its address for as long as the table lasts.
inline u64 address_key(const void* address) { return reinterpret_cast<std::uintptr_t>(address); }

class Memo {
 public:
  static constexpr u32 kAbsent = kNone - 1;

  // Looks in the words of a table, which may have been stored.
  static u32 find(Span<u32> words, u64 key) {
    return words.empty() ? kAbsent : words[locate(words, key) + 2];
  }
  u32 find(u64 key) const { return find(words_, key); }

  // The value of a key. If it is absent, `make()` gives one, and may itself use the table.
  template <class Make>
  u32 recall(u64 key, Make make) {
    const u32 known = find(key);
    return known != kAbsent ? known : insert(key, make());
  }
  // Asks for a key's slot to be fetched from memory, ahead of `find`.
  void expect(u64 key) const {
    if (!words_.empty()) prefetch(&words_[kSlot * first_slot(words_, key)]);
  }

  // Adds a key that is absent.
  u32 insert(u64 key, u32 value) {
    assert(find(key) == kAbsent && value != kAbsent);
    if (2 * kSlot * ++size_ > words_.size()) grow(2 * words_.size());
    put(key, value);
    return value;
  }

  // Gives a key that is there another value.
  u32 replace(u64 key, u32 value) {
    assert(find(key) != kAbsent && value != kAbsent);
    return words_[locate(words_, key) + 2] = value;
  }

  void reserve(std::size_t count) {
    if (2 * kSlot * count > words_.size()) grow(kSlot * std::bit_ceil(2 * count));
  }

  Span<u32> words() const { return words_; }
  std::size_t bytes() const { return words().size_bytes(); }
  void clear() { *this = {}; }

 private:
  static constexpr std::size_t kSlot = 3;  // The key's two halves, and the value.

  static u64 key_at(Span<u32> words, std::size_t at) {
    return u64{words[at]} << 32 | words[at + 1];
  }
  static std::size_t first_slot(Span<u32> words, u64 key) {
    return mix(key, 0) & (words.size() / kSlot - 1);
  }
  static std::size_t locate(Span<u32> words, u64 key) {
    const std::size_t mask = words.size() / kSlot - 1;
    std::size_t slot = first_slot(words, key);
    while (words[kSlot * slot + 2] != kAbsent && key_at(words, kSlot * slot) != key) {
      slot = (slot + 1) & mask;
    }
    return kSlot * slot;
  }

  void put(u64 key, u32 value) {
    const std::size_t at = locate(words_, key);
    words_[at] = static_cast<u32>(key >> 32);
    words_[at + 1] = static_cast<u32>(key);
    words_[at + 2] = value;
  }

  [[gnu::noinline]] void grow(std::size_t size) {
    std::vector<u32> old(std::max(size, 16 * kSlot), kAbsent);
    old.swap(words_);
    for (std::size_t at = 0; at < old.size(); at += kSlot) {
      if (old[at + 2] != kAbsent) put(key_at(old, at), old[at + 2]);
    }
  }

  std::vector<u32> words_;
  std::size_t size_ = 0;
};

// The same for keys that count up from zero. The values of the first ones may have been stored.
class DenseMemo {
 public:
  // A value of kNone counts as absent.
  template <class Make>
  u32 recall(Span<u32> stored, u32 key, Make make) {
    if (key < stored.size() && stored[key] != kNone) return stored[key];
    if (key >= values_.size()) values_.resize(2 * key + 1, kNone);
    return values_[key] != kNone ? values_[key] : values_[key] = make();
  }
  void clear() { values_.clear(); }

 private:
  std::vector<u32> values_;
};

// The same for values of any type. They keep their addresses.
template <class Value>
class Cache {
 public:
  template <class Make>
  const Value& recall(u64 key, Make make) {
    return values_[index_.recall(key, [&] {
      values_.push_back(make());
      return size32(values_) - 1;
    })];
  }
  std::size_t size() const { return values_.size(); }

 private:
  Memo index_;
  std::deque<Value> values_;
};

}  // namespace headway
