// Reads the fields of a section, as `fields.py` describes them. The results are views into the
// mapped file: nothing here copies more than a list of them.
#pragma once

#include <bit>

#include "headway/support/memo.h"

namespace headway {

// A section does not have the layout that its name and version promise.
struct FormatError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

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

// The same with a hash table, for names that are looked up while parsing.
class IndexedNames : public Names {
 public:
  IndexedNames() = default;
  explicit IndexedNames(const Names& names) : Names(names) {
    index_.reserve(size());
    for (u32 number = 0; number < size(); ++number)
      index_.recall(hash_text(names[number]), [&] { return number; });
  }

  u32 find(TextView name) const {
    const u32 number = index_.find(hash_text(name));
    if (number == Memo::kAbsent) return kNone;
    return (*this)[number] == name ? number : Names::find(name);
  }

 private:
  Memo index_;
};

// All the words that are left in a section.
struct Rest {
  Span<u32> words;
};

class Reader {
 public:
  explicit Reader(Span<u32> words, u32 section_version = 1)
      : version(section_version), rest_(words) {}

  const u32 version;  // Of the section, which decides the fields that it has.

  // Reads one record that must take up all the words. Throws FormatError otherwise.
  template <class Record>
  Record whole() {
    Record record;
    read(record);
    if (!rest_.empty()) throw FormatError("is longer than its fields");
    return record;
  }

  void read(u32& word) { word = take(1)[0]; }
  void read(bool& flag) { flag = take(1)[0] != 0; }
  void read(float& real) { real = std::bit_cast<float>(take(1)[0]); }
  void read(TextView& text) { text = as_text(take_run()); }
  void read(Rest& rest) { rest.words = take(rest_.size()); }

  void read(Table& table) {
    read(table.offsets);
    read(table.data);
  }

  void read(Names& names) {
    read(names.texts);
    read(names.sorted);
  }

  template <class T>
  void read(Span<T>& run) {
    const Span<u32> words = take_run();
    run = {reinterpret_cast<const T*>(words.data()), words.size_bytes() / sizeof(T)};
  }

  template <class T>
  void read(std::vector<T>& list) {
    for (u32 left = take(1)[0]; left > 0; --left) read(list.emplace_back());
  }

  // An enumeration or a record of `layout.py`.
  template <class T>
  void read(T& value) {
    if constexpr (std::is_enum_v<T>) {
      value = static_cast<T>(take(1)[0]);
    } else {
      value.read_from(*this);
    }
  }

 private:
  Span<u32> take_run() { return take(take(1)[0]); }

  Span<u32> take(std::size_t count) {
    if (count > rest_.size()) throw FormatError("is cut short");
    const Span<u32> taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  Span<u32> rest_;
};

}  // namespace headway
