"""From a set of files to one request, with an account of how each was read."""
