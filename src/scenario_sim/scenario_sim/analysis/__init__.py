"""What happened in a run, from its folder or from a rosbag. Nothing here needs ROS."""
