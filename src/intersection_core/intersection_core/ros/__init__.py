"""ROS 2 conventions that all nodes share. Nothing outside this folder imports it without ROS."""
