"""What any solve needs, whatever it searches: a budget, the best so far, and threads."""
