"""Tests of the model on a network, beyond the paper's own figures."""
