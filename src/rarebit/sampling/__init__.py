"""Proposals, their weights, and the search for a good one."""
