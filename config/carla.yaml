# Two cars in CARLA, with the role names hero and hero1. Put in paths of your own town.
#
# Checked against:
#   carla-simulator/ros-bridge (master)
#     carla_ackermann_control/src/carla_ackermann_control/carla_ackermann_control_node.py
#     carla_ackermann_control/src/carla_ackermann_control/carla_control_physics.py
#     carla_ros_bridge/src/carla_ros_bridge/{bridge,odom_sensor}.py
#     carla_waypoint_publisher/src/carla_waypoint_publisher/carla_waypoint_publisher.py
#
# A figure marked "estimate" comes from none of them. Take sizes from the actor, and measure the
# rest with `intersection identify`.
#
# Before you drive:
# - Give each car a sensor.pseudo.odom with the id `odometry`, and a carla_ackermann_control.
# - That controller falls silent after 1 s without a command, and sends no brake. No driver_timeout
#   covers that.
# - To drive the waypoint publisher's route, put `plan_topic: waypoints` in place of `path`.

/**:
  ros__parameters:
    use_sim_time: true

/planner:
  ros__parameters:
    margin: 0.5               # m round each body; tracking error must stay within it

/**/bridge:
  ros__parameters:
    length: 4.8               # estimate
    width: 2.1                # estimate
    wheelbase: 2.9            # estimate
    rear_overhang: 1.0        # estimate
    max_steer_deg: 35.0
    max_steer_rate: 0.5
    steer_lag: 0.1            # estimate
    steer_delay: 0.1          # estimate: a turn of the controller's loop and a step, 0.05 s each
    max_speed: 6.0
    max_accel: 2.0            # the controller allows 3
    max_lateral_accel: 2.5
    max_decel: 3.0            # estimate; the controller allows 8
    hardest_decel: 0.0        # unknown. The most it can ever slow: full brakes on its best grip
    actuator_lag: 0.6         # estimate
    odometry_topic: odometry  # in frame map
    pose_x: 1.45              # estimate: the pose is of the actor's origin, not of the rear axle
    drive: ackermann_unstamped
    drive_topic: ackermann_cmd
    acceleration: signed      # from 1 m/s^2 up it follows this field, and ignores the speed

/carla/hero/bridge:           # from the west, straight on
  ros__parameters:
    path: "[[-25, -2], [25, -2]]"

/carla/hero1/bridge:          # from the south, straight on
  ros__parameters:
    path: "[[2, -25], [2, 25]]"
