"""Showing modes and runs: text and figures."""
