<?xml version="1.0"?>
<package format="3">
  <name>intersection_planner</name>
  <version>0.1.0</version>
  <description>Plans who passes first at an intersection without signals, and grants clearances.</description>
  <maintainer email="maintainers@example.org">The project's maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>autoware_perception_msgs</exec_depend>
  <exec_depend>intersection_core</exec_depend>
  <exec_depend>intersection_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>python3-numba</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
