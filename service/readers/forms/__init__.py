"""The forms that a table can have, whatever it is a table of."""
