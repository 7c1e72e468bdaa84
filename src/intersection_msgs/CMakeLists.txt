cmake_minimum_required(VERSION 3.20)
project(intersection_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Clearance.msg
  msg/ControlInput.msg
  msg/CoordinationPlan.msg
  msg/Passing.msg
  msg/Stretch.msg
  msg/TrackerStatus.msg
  msg/VehicleInfo.msg
  msg/VehiclePlan.msg
  msg/VehicleState.msg
  DEPENDENCIES std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
