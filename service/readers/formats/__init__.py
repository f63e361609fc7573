"""Bytes → sheets of cells, in one module for each file format."""
