// Views of a model's sections, as `packing.py` writes them. Nothing here owns or copies data.
#pragma once

#include <bit>
#include <map>

#include "headway/grammar/base.h"

namespace headway {

inline TextView as_text(Span<u32> words) {
  return {reinterpret_cast<const char32_t*>(words.data()), words.size()};
}

// Rows of words, of any lengths.
struct Table {
  Span<u32> offsets, data;

  u32 size() const { return offsets.empty() ? 0 : size32(offsets) - 1; }
  Span<u32> operator[](u32 row) const {
    return data.subspan(offsets[row], offsets[row + 1] - offsets[row]);
  }
};

// Strings, by number and by spelling.
struct Names {
  Table texts;
  Span<u32> sorted;

  u32 size() const { return texts.size(); }
  TextView operator[](u32 index) const { return as_text(texts[index]); }
  u32 find(TextView name) const {
    const auto at = std::partition_point(sorted.begin(), sorted.end(),
                                         [&](u32 index) { return (*this)[index] < name; });
    return at != sorted.end() && (*this)[*at] == name ? *at : kNone;
  }
};

// Reads values in the order they were packed. Past the end all is zero or empty, so an absent
// section reads as one with nothing in it.
class Reader {
 public:
  explicit Reader(Span<u32> words) : rest_(words) {}

  u32 word() { return rest_.empty() ? 0 : take(1)[0]; }
  Span<u32> words() { return take(word()); }
  float real() { return std::bit_cast<float>(word()); }
  Span<float> floats() { return run_of<float>(); }
  Span<std::int8_t> bytes() { return run_of<std::int8_t>(); }
  TextView text() { return as_text(words()); }
  Table table() { return {words(), words()}; }
  Names names() { return {table(), words()}; }

  template <class Read>
  auto list(Read read) {
    std::vector<decltype(read(*this))> items;
    for (u32 left = word(); left > 0; --left) items.push_back(read(*this));
    return items;
  }
  template <class T>
  std::vector<T> list() {
    return list([](Reader& in) { return T(in); });
  }
  std::vector<Span<u32>> rows() {
    return list([](Reader& in) { return in.words(); });
  }

 private:
  template <class T>
  Span<T> run_of() {
    const Span<u32> run = words();
    return {reinterpret_cast<const T*>(run.data()), run.size_bytes() / sizeof(T)};
  }
  Span<u32> take(std::size_t count) {
    if (count > rest_.size()) throw std::invalid_argument("a section of the model is cut short");
    const Span<u32> taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  Span<u32> rest_;
};

struct Sections {
  std::map<std::string, Span<u32>> by_name;

  Reader operator[](const std::string& name) const {
    const auto found = by_name.find(name);
    return Reader(found == by_name.end() ? Span<u32>() : found->second);
  }
};

}  // namespace headway
