"""Other people's methods, against which the planner's own are measured."""
