"""For grammar writers: treebanking, updating, comparing and debugging. There is no web code."""
