"""The planner's side of the protocol: what each vehicle claims, and what it may be granted."""
