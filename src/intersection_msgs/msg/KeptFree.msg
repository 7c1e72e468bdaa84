# What the planner makes of the sensors' reports. This is for people to see: nothing drives by it.
std_msgs/Header header

TrackedObject[] objects         # those that it heeds; coordinated vehicles are not among them
Area[] areas
