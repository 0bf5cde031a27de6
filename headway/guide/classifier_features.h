// The features of the three parsers that have no guiding forest.
#pragma once

#include "headway/guide/unguided.h"

namespace headway {

enum class Templates {
  kNinomiya,    // Ninomiya et al. (2009), Figures 3 and 4.
  kYtrestol,    // Ytrestøl (2011), Table 3. There are as many in every state.
  kZhangClark,  // Zhang and Clark (2011), Table 1.
};

// Only Ninomiya's depend on the kind of action.
void classifier_features(Templates templates, const UnguidedTransitions& system, ElementId stack,
                         ActionKind kind, Features& out);

}  // namespace headway
