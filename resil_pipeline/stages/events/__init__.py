"""Outages that overlap, grouped into events, with their curves and measures."""
