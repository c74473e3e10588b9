"""Graph files. Each format gives the same two tables of text: the nodes, and the links."""
