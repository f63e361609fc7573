"""One solve on the network: its start, each thread's search, and the alternatives."""
