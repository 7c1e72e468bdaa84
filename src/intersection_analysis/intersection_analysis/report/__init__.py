"""A run as a page, an animation or a plot."""
