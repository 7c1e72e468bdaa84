# The run folder beside this file is what release ec9f2c8 wrote for
#   intersection launch source.yaml --out run --lockstep --record --no-markers
# Never write it again: it stands for the files that users have kept.
name: tiny
seed: 4
conflicts: {margin: 0.25}
planner: {algorithm: incremental, objective: delay, orders: 2}
defaults: {length: 2.0, width: 1.0, wheelbase: 1.2, rear_overhang: 0.4, max_speed: 5.0, at_goal: leave}
paths:
  east:
    points: [[-6, 0], [4, 0]]
    stretches: [{start: 7, end: 9, speed_limit: 4.0}]
  north: {start: [0, -6], heading_deg: 90, segments: [{line: 10}], speed_limit: 4.5}
vehicles:
  - {id: cart, path: east, start: 0.5, speed: 2.0, max_steer_deg: 35, actuator_lag: 0.1}
  - {id: tug 2, path: north, start: 2.0, goal: 8.0, speed: 3.0, max_accel: 3.5, max_decel: 5.0, at_goal: stop}
flows:
  - {id: next, path: east, per_hour: 3600, begin: 1, end: 2, start: 0.5, goal: 3.0, speed: 3.0}
faults:
  - {kind: slow, vehicle: cart, at: 0.5, duration: 0.5, speed: 2.5}
lanes: [[[-6, -1], [4, -1], [4, 1], [-6, 1]]]
