# Two TurtleBot 3 Burgers at a crossing on a floor of 2 m by 2 m.
#
# Checked against:
#   ROBOTIS-GIT/turtlebot3 (jazzy)        turtlebot3_node/src/{turtlebot3,odometry}.cpp
#                                         turtlebot3_bringup/param/burger.yaml
#                                         turtlebot3_description/urdf/turtlebot3_burger.urdf
#                                         turtlebot3_navigation2/param/burger.yaml
#                                         turtlebot3_teleop/.../teleop_keyboard.py
#   ROBOTIS-GIT/OpenCR (the firmware)     turtlebot3_ros2/src/turtlebot3/turtlebot3.cpp
#   ros-navigation/navigation2 (jazzy)    nav2_planner/src/planner_server.cpp
#                                         nav2_amcl/src/amcl_node.cpp
#
# A figure marked "estimate" comes from none of them. Measure it with `intersection identify`.
#
# Before you drive:
# - The robot never times out: the firmware stops only when turtlebot3_node dies. Put a node before
#   cmd_vel that sends zero when commands end, and give its time-out as driver_timeout.
# - Bring each robot up with namespace:=NAME, and run a localiser such as AMCL for it.
# - To drive Nav2's paths, delete the robot's `path`, and keep Nav2's controller off cmd_vel.
# - In Gazebo, start with use_sim_time:=true.

/planner:
  ros__parameters:
    margin: 0.04              # m round each body; tracking error must stay within it
    disc_radius: 0.3

/**/bridge:
  ros__parameters:
    length: 0.14
    width: 0.178              # over the wheels
    rear_overhang: 0.102      # from the wheels' axle
    # It can do 0.22 m/s or 2.84 rad/s. These three keep the outer wheel under 0.22 m/s in a turn.
    max_speed: 0.18
    max_yaw_rate: 1.5
    max_lateral_accel: 0.09
    max_accel: 0.3
    max_decel: 0.5            # estimate
    hardest_decel: 0.0        # unknown. The most it can ever slow: with its motors locked
    actuator_lag: 0.1         # estimate
    steer_lag: 0.1            # estimate
    least_speed: 0.01         # the driver cuts a command down to whole cm/s
    odometry_age: 0.03        # estimate
    position_noise: 0.004     # estimate; it must cover the localiser's corrections
    yaw_noise: 0.005          # estimate
    speed_noise: 0.002        # estimate
    odometry_topic: odom      # 20 Hz, in frame NAME/odom, between the wheels
    drive: twist              # twist_unstamped if enable_stamped_cmd_vel is false
    drive_topic: cmd_vel

/tb3_1/bridge:                # from the west, straight on
  ros__parameters:
    path: "[[-0.9, -0.2], [0.9, -0.2]]"

/tb3_2/bridge:                # from the south, straight on
  ros__parameters:
    path: "[[0.2, -0.9], [0.2, 0.9]]"
