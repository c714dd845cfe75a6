"""Showing modes and runs: text, tables, figures, an animation and a web page."""
