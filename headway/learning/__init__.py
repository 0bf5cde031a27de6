"""What the statistical models are made of: hashed weights, learners and dense layers."""
