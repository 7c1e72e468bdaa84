"""The visualiser and recorder nodes, and how to start them."""
