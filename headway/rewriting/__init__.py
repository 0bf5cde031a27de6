"""Changes to an MRS: its tense, negation, mood, voice, numbers and predicates."""
