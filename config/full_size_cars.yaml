# Three full-size cars at a crossing, at 18 km/h. Put in your own cars' figures.
# A later section overrides an earlier one, so keep the general ones first.

/planner:
  ros__parameters:
    margin: 0.3               # m round each body; tracking error must stay within it

/**/bridge:
  ros__parameters:
    length: 4.5
    width: 1.8
    wheelbase: 2.5
    rear_overhang: 1.0
    max_speed: 5.0
    max_accel: 2.0
    max_decel: 4.0            # the least that the brakes give: full load, wet road
    hardest_decel: 0.0        # unknown. The most it can ever slow: empty, dry road, uphill
    max_steer_deg: 35.0
    max_steer_rate: 0.5
    max_lateral_accel: 3.0
    actuator_lag: 0.3
    driver_timeout: 0.1       # s for which the driver keeps its last command
    position_noise: 0.02
    yaw_noise: 0.003
    speed_noise: 0.02
    odometry_topic: odom
    drive: ackermann
    drive_topic: drive

/car_1/bridge:                # from the west, straight on
  ros__parameters:
    path: "[[-18, -2], [18, -2]]"

/car_2/bridge:                # from the south, straight on
  ros__parameters:
    path: "[[2, -18], [2, 18]]"

/car_3/bridge:                # from the east, turning left
  ros__parameters:
    path: "[[18, 2], [8, 2], [5.41, 1.66], [3, 0.66], [0.93, -0.93], [-0.66, -3],
            [-1.66, -5.41], [-2, -8], [-2, -18]]"
