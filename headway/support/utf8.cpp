#include "headway/support/utf8.h"

#include <array>

namespace headway {
namespace {

constexpr std::array<u8, 256> kTakesBackslash = [] {
  std::array<u8, 256> table{};
  table['"'] = table['\\'] = true;
  return table;
}();

constexpr std::pair<std::string_view, std::string_view> kJsonEscapes[] = {
    {"\b", "\\b"},
    {"\f", "\\f"},
    {"\n", "\\n"},
    {"\r", "\\r"},
    {"\t", "\\t"},
    {"\xC2\x85", "\\u0085"},
    {"\xE2\x80\xA8", "\\u2028"},
    {"\xE2\x80\xA9", "\\u2029"}};

// How many bytes come before the first that is a control character or is not ASCII.
std::size_t plain_length(std::string_view encoded) {
  constexpr std::size_t kAtOnce = 64;
  const auto is_rare = [](char c) { return static_cast<signed char>(c) < ' '; };
  std::size_t at = 0;
  for (; at + kAtOnce <= encoded.size(); at += kAtOnce) {
    u8 has_rare = false;
    for (std::size_t i = 0; i < kAtOnce; ++i) has_rare |= is_rare(encoded[at + i]);
    if (has_rare) break;
  }
  while (at < encoded.size() && !is_rare(encoded[at])) ++at;
  return at;
}

// Writes such a byte for JSON, with any others of its escape. Returns how many bytes that took.
std::size_t write_rare(Utf8& out, std::string_view encoded) {
  for (const auto& [bytes, escape] : kJsonEscapes) {
    if (!encoded.starts_with(bytes)) continue;
    out << escape;
    return bytes.size();
  }
  if (const u8 byte = static_cast<u8>(encoded[0]); byte < ' ') {
    out << "\\u00" << byte / 16 << "0123456789abcdef"[byte % 16];
  } else {
    out << encoded[0];
  }
  return 1;
}

}  // namespace

Utf8& Utf8::operator<<(TextView text) {
  char* at = room(4 * text.size());
  for (const char32_t c : text) {
    if (c < 0x80) [[likely]] {
      *at++ = static_cast<char>(c);
      continue;
    }
    int following = 1 + (c >= 0x800) + (c >= 0x10000);
    *at++ = static_cast<char>(0xFF80U >> following | c >> 6 * following);
    while (following-- > 0) *at++ = static_cast<char>(0x80 | (c >> 6 * following & 0x3F));
  }
  size_ = static_cast<std::size_t>(at - bytes_.data());
  return *this;
}

Utf8& Utf8::quote(TextView text) {
  if (!needs_escapes(text)) return *this << '"' << text << '"';
  Text quoted;
  append_quoted(quoted, text);
  return *this << quoted;
}

Utf8& Utf8::quote_for_json(std::string_view encoded) {
  *this << '"';
  while (!encoded.empty()) {
    const std::string_view plain = encoded.substr(0, plain_length(encoded));
    char* at = room(2 * plain.size());
    // Every eighth character of a derivation needs a backslash, so a branch would often be missed.
    for (const char c : plain) {
      *at = '\\';
      at += kTakesBackslash[static_cast<u8>(c)];
      *at++ = c;
    }
    size_ = static_cast<std::size_t>(at - bytes_.data());
    encoded.remove_prefix(plain.size());
    if (!encoded.empty()) encoded.remove_prefix(write_rare(*this, encoded));
  }
  return *this << '"';
}

}  // namespace headway
