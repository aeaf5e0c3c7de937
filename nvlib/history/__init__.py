"""Demand as it was recorded."""
