// The features of the shift-reduce parser.
#pragma once

#include "headway/guide/transitions.h"

namespace headway {

// Table 2 of Matsuzaki et al. (2007), with conjunctions spelled out in place of its kernel.
void state_features(const GuidedTransitions& system, ElementId stack, Features& out);

// What the forest tells of one move: the sign that it builds, and what the chart thinks of it.
void move_features(const GuidedTransitions& system, ElementId stack, const LegalMove& legal,
                   Features& out);

}  // namespace headway
