"""Maps to scenarios: each reader gives a lane graph, and all that follows is shared."""
