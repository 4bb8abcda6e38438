"""Tallies, intervals, verdicts, and fits of tails, densities and curves."""
