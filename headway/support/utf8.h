// The loops over a derivation's text on its way out, which is thousands of characters long.
#pragma once

#include <optional>

#include "headway/support/base.h"

namespace headway {

// Surrogates are encoded like any other code point.
std::string to_utf8(TextView text);

// What JSON has between the quotes of a string. Nothing is returned if the text has a control
// character, or one that programs take for the end of a line.
std::optional<std::string> plain_json(std::string_view utf8);

}  // namespace headway
