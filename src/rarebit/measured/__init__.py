"""Samples and BER curves that were measured elsewhere."""
