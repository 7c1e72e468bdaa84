# Three 1:10 cars at a crossing on a floor of 6 m by 6 m. Put in your own cars' figures.
# A later section overrides an earlier one, so keep the general ones first.

/planner:
  ros__parameters:
    margin: 0.05              # m round each body; tracking error must stay within it
    disc_radius: 1.0

/**/bridge:
  ros__parameters:
    length: 0.5
    width: 0.27
    wheelbase: 0.32
    rear_overhang: 0.09
    max_speed: 1.0
    max_accel: 1.0
    max_decel: 1.5            # the least that the brakes give: low battery, dusty floor
    hardest_decel: 0.0        # unknown. The most it can ever slow: wheels locked on its best grip
    max_steer_deg: 24.0
    max_steer_rate: 2.0
    max_lateral_accel: 1.5
    actuator_lag: 0.15
    driver_timeout: 0.1       # s for which the driver keeps its last command
    position_noise: 0.003
    yaw_noise: 0.003
    speed_noise: 0.005
    odometry_topic: odom
    drive: ackermann
    drive_topic: drive

/car_1/bridge:                # from the west, straight on
  ros__parameters:
    path: "[[-2.5, -0.25], [2.5, -0.25]]"

/car_2/bridge:                # from the south, straight on
  ros__parameters:
    path: "[[0.25, -2.5], [0.25, 2.5]]"

/car_3/bridge:                # from the east, turning left
  ros__parameters:
    path: "[[2.5, 0.25], [0.85, 0.25], [0.565, 0.213], [0.3, 0.103], [0.072, -0.072],
            [-0.103, -0.3], [-0.213, -0.565], [-0.25, -0.85], [-0.25, -2.5]]"
