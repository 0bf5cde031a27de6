"""The stages of every learner."""
