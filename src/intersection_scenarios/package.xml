<?xml version="1.0"?>
<package format="3">
  <name>intersection_scenarios</name>
  <version>0.1.0</version>
  <description>The scenario file format, map and demand readers, and generated junctions.</description>
  <maintainer email="maintainers@example.org">The project's maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>intersection_core</exec_depend>
  <exec_depend>intersection_planner</exec_depend>
  <exec_depend>nmpc_tracker</exec_depend>
  <exec_depend>python3-networkx</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-utm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
