"""Reading a batch of inputs, and writing its results so that it can be resumed."""
