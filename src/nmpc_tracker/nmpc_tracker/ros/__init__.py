"""The tracker and the bridge as ROS 2 nodes, and how to start them."""
