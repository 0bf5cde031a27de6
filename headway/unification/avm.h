// Feature structures as text, in the notation of the tokens in a derivation:
//     token [ +FORM "dogs" +ID #1=list [ ... ] +NEXT #1 ]
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

// Reads into scratch space. Returns kNone if the text is malformed or not well-typed.
Ref read_avm(Unifier& unifier, TextView text);

// A node with a string, and the place in a text where that belongs.
struct StringPlace {
  u32 node, offset;
};

// Writes a stored graph. What its types imply is left out. Given `places`, so are its strings.
Text write_avm(const Unifier& unifier, Graph graph, std::vector<StringPlace>* places = nullptr);

}  // namespace headway
