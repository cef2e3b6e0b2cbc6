"""Simulated annealing on the network of cx and h gates, while the rotations float."""
