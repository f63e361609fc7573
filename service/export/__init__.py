"""Layouts as files and pictures. Names are the text of users, and stay text in each."""
