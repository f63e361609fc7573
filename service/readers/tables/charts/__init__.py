"""Amounts between labelled rows and columns."""
