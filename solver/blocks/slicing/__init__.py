"""Layouts that straight cuts divide: a tree of cuts, and the anneal that rearranges it."""
