# Two F1TENTH cars at a crossing on a floor of 8 m by 8 m.
#
# Checked against:
#   f1tenth/f1tenth_system (humble-devel)   f1tenth_stack/config/{vesc,mux,joy_teleop}.yaml
#                                           f1tenth_stack/launch/bringup_launch.py
#   f1tenth/vesc (ros2)                     vesc_ackermann/src/{vesc_to_odom,ackermann_to_vesc}.cpp
#   f1tenth/ackermann_mux                   include/ackermann_mux/topic_handle.hpp
#   vedderb/bldc (the VESC's firmware)      applications/appconf_default.h, motor/mcconf_default.h
#
# A figure marked "estimate" comes from none of them. Measure sizes with a tape, and the rest with
# `intersection identify`.
#
# Before you drive:
# - Start each car's stack in its own namespace, with a localiser that publishes map -> odom. Cars
#   that share /tf each need their own odom_frame in vesc.yaml.
# - Set the VESC's time-out brake current. It is 0 by default, so a car whose commands end coasts.
#   The multiplexer's own time-out only picks a source, and sends no stop.
# - Check that `odom` shows a positive speed going forward: vesc_to_odom negates the motor's.
# - The joystick overrides `drive` with zero speed, unless its button 5 is held.

/planner:
  ros__parameters:
    margin: 0.1               # m round each body; tracking error must stay within it
    disc_radius: 1.0

/**/bridge:
  ros__parameters:
    length: 0.55              # estimate
    width: 0.3                # estimate
    rear_overhang: 0.1        # estimate
    wheelbase: 0.25           # as in vesc.yaml; measure yours, and put it in both files
    max_steer_deg: 15.0       # the servo's range of 0.15 to 0.85 gives 18 left and 15 right
    max_steer_rate: 2.0       # estimate
    steer_lag: 0.08           # estimate
    steer_delay: 0.04         # estimate
    max_speed: 1.0
    max_accel: 1.0
    max_lateral_accel: 1.5
    max_decel: 1.5            # estimate
    hardest_decel: 0.0        # unknown. The most it can ever slow: wheels locked on its best grip
    actuator_lag: 0.15        # estimate
    least_speed: 0.2          # the firmware's least 900 ERPM, at 4614 ERPM for 1 m/s
    driver_timeout: 1.0       # the firmware's default; set 0.1 there and here to follow closer
    odometry_age: 0.02        # estimate
    position_noise: 0.01      # estimate; it must cover the localiser's corrections
    yaw_noise: 0.005          # estimate
    speed_noise: 0.01         # estimate
    odometry_topic: odom      # 50 Hz, in frame odom, at the rear axle
    steering: command         # its yaw rate is worked out from the servo's command
    drive: ackermann          # only speed and steering_angle are read
    drive_topic: drive

/car_1/bridge:                # from the west, straight on
  ros__parameters:
    path: "[[-3.5, -0.35], [3.5, -0.35]]"

/car_2/bridge:                # from the south, straight on
  ros__parameters:
    path: "[[0.35, -3.5], [0.35, 3.5]]"
