"""The compiled code that the dynamics share."""
