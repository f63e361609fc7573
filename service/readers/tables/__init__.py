"""The shapes that a table can have, whatever it is a table of, and the names in it."""
