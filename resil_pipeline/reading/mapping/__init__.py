"""Proposing a resil.toml from the headers and values of files."""
