// Text on its way out, in UTF-8. A derivation is thousands of characters long, in short pieces.
#pragma once

#include <concepts>

#include "headway/support/base.h"

namespace headway {

class Utf8 {
 public:
  Utf8() = default;
  explicit Utf8(std::size_t room) : bytes_(room, 0) {}

  std::string_view view() const { return {bytes_.data(), size_}; }
  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  void clear() { size_ = 0; }

  // Surrogates are encoded like any other code point.
  Utf8& operator<<(TextView text);
  Utf8& operator<<(std::string_view encoded) {
    std::copy(encoded.begin(), encoded.end(), room(encoded.size()));
    size_ += encoded.size();
    return *this;
  }
  Utf8& operator<<(const Utf8& other) { return *this << other.view(); }
  Utf8& operator<<(char c) { return *this << std::string_view(&c, 1); }
  template <std::integral Number>
  Utf8& operator<<(Number number) {
    constexpr std::size_t kLongest = 20;
    char* const at = room(kLongest);
    size_ += static_cast<std::size_t>(std::to_chars(at, at + kLongest, number).ptr - at);
    return *this;
  }
  // In double quotes, and escaped as UDF, SimpleMRS and TDL all expect.
  Utf8& quote(TextView text);
  // The same for JSON. What programs take for the end of a line is escaped too.
  Utf8& quote_for_json(std::string_view encoded);

 private:
  char* room(std::size_t count) {
    if (size_ + count > bytes_.size()) bytes_.resize(2 * (size_ + count));
    return bytes_.data() + size_;
  }

  std::string bytes_;  // Only the first `size_` are in use.
  std::size_t size_ = 0;
};

}  // namespace headway
