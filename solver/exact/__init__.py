"""What can be proved: lower bounds, and complete search."""
