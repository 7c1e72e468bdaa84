version: 1
name: tiny
seed: 4
conflicts: {model: footprint, margin: 0.25, radius: 10.0}
planner: {algorithm: incremental, objective: delay, timing: earliest, orders: 2, time_budget: 0.0}
defaults: {length: 2.0, width: 1.0, wheelbase: 1.2, rear_overhang: 0.4, max_speed: 5.0, max_accel: 3.0, max_decel: 4.0, max_steer_deg: 40.0, max_steer_rate: 0.4, max_lateral_accel: 3.0, actuator_lag: 0.0, at_goal: leave}
vehicles:
- {id: cart, path: east, start: 0.5, goal: 10.0, speed: 2.0, depart: 0.0, max_steer_deg: 35.0, actuator_lag: 0.1}
- {id: tug 2, path: north, start: 2.0, goal: 8.0, speed: 3.0, depart: 0.0, max_speed: 4.5, max_accel: 3.5, max_decel: 5.0, at_goal: stop}
- {id: next_1, path: east, start: 0.5, goal: 3.0, speed: 3.0, depart: 1.4}
faults:
- {kind: slow, vehicle: cart, at: 0.5, duration: 0.5, speed: 2.5}
network: {delay: 0.0, loss: 0.0}
noise: {position: 0.0, yaw: 0.0, speed: 0.0}
paths:
  east:
    stretches:
    - {start: 7.0, end: 9.0, speed_limit: 4.0}
    points: [[-6.0, 0.0], [4.0, 0.0]]
  north: [[0.0, -6.0], [0.0, 4.0]]
lanes:
- [[-6.0, -1.0], [4.0, -1.0], [4.0, 1.0], [-6.0, 1.0]]
