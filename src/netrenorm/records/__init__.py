"""What passes between rules: the network, and the files that hold it and its results."""
