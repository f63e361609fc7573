"""The client's side: the bodies, their errors, and their way to the solver and back."""
