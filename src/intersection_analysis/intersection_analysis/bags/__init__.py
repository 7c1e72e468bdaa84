"""Read a rosbag2, without ROS."""
