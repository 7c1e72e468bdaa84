"""The planner as a ROS 2 node, and how to start it."""
