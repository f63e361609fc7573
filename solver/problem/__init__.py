"""A problem in the caller's terms: its inputs, its names, and what a layout costs and breaks."""
