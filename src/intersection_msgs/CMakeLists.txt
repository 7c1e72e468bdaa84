cmake_minimum_required(VERSION 3.20)
project(intersection_msgs)

if("$ENV{ROS_DISTRO}" MATCHES "^(dashing|eloquent|foxy|galactic|humble|iron)$")
  message(FATAL_ERROR "ROS 2 Jazzy is needed, and the one that is sourced is $ENV{ROS_DISTRO}")
endif()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Area.msg
  msg/Clearance.msg
  msg/ControlInput.msg
  msg/CoordinationPlan.msg
  msg/KeptFree.msg
  msg/Passing.msg
  msg/Stretch.msg
  msg/TrackedObject.msg
  msg/TrackedObjects.msg
  msg/TrackerStatus.msg
  msg/VehicleInfo.msg
  msg/VehiclePlan.msg
  msg/VehicleState.msg
  DEPENDENCIES std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
