#include "headway/support/utf8.h"

namespace headway {

std::string to_utf8(TextView text) {
  std::size_t size = 0;
  for (const char32_t c : text) size += 1U + (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
  std::string bytes(size, 0);
  char* at = bytes.data();
  for (const char32_t c : text) {
    if (c < 0x80) [[likely]] {
      *at++ = static_cast<char>(c);
      continue;
    }
    int following = 1 + (c >= 0x800) + (c >= 0x10000);
    *at++ = static_cast<char>(0xFF80U >> following | c >> 6 * following);
    while (following-- > 0) *at++ = static_cast<char>(0x80 | (c >> 6 * following & 0x3F));
  }
  return bytes;
}

std::optional<std::string> plain_json(std::string_view utf8) {
  u8 least = 0xFF;
  for (const char c : utf8) least = std::min(least, static_cast<u8>(c));
  if (least < ' ') return std::nullopt;
  for (const char* line_end : {"\xC2\x85", "\xE2\x80\xA8", "\xE2\x80\xA9"}) {
    if (utf8.find(line_end) != std::string_view::npos) return std::nullopt;
  }
  std::string escaped(2 * utf8.size(), '\\');
  char* at = escaped.data();
  for (const char c : utf8) {
    at += (c == '"') | (c == '\\');
    *at++ = c;
  }
  escaped.resize(static_cast<std::size_t>(at - escaped.data()));
  return escaped;
}

}  // namespace headway
