<?xml version="1.0"?>
<package format="3">
  <name>scenario_sim</name>
  <version>0.1.0</version>
  <description>The bicycle-model simulator, campaigns, launch files and the intersection command.</description>
  <maintainer email="maintainers@example.org">The project's maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>intersection_analysis</exec_depend>
  <exec_depend>intersection_core</exec_depend>
  <exec_depend>intersection_msgs</exec_depend>
  <exec_depend>intersection_planner</exec_depend>
  <exec_depend>intersection_scenarios</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>nmpc_tracker</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
