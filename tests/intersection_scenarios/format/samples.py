SMALLEST = """\
paths:
  east: [[-50, 0], [50, 0]]
vehicles:
  - {id: a, path: east}
"""

FULL = """\
version: 1
name: Kreuzung Süd
seed: 9007199254740993
conflicts: {model: disc, radius: 8.5, margin: 0.25}
planner:
  algorithm: pairwise
  objective: delay
  timing: relative
  orders: 1000
  time_budget: 1.5
defaults:
  max_speed: 8.5
  max_steer_deg: 33.3
  actuator_lag: 0.1
  at_goal: leave
paths:
  east: [[-50.5, 0], [50, 0]]
  slow: {points: [[50, 9], [-50, 9]], speed_limit: 5}
  turn:
    start: [0, -40]
    heading_deg: 90
    stretches: [{start: 30, end: 60.5, speed_limit: 4}]
    segments:
      - line: 40
      - arc: {radius: 30, angle_deg: 90}
vehicles:
  - {id: café, path: east, start: 2.5, goal: 90, speed: 1.5, at_goal: stop}
  - {id: van, path: slow, length: 6, wheelbase: 3.5}
  - {id: "007", path: turn}
faults:
  - {kind: stall, vehicle: café, at: 5, duration: 20}
  - {kind: blackout, vehicle: van, duration: .inf}
  - {kind: slow, vehicle: "007", speed: 1}
  - {kind: swerve, vehicle: van, at: 2, steer_rate: -0.2}
network: {delay: 0.2, loss: 0.1}
noise: {position: 0.05, yaw: 0.01, speed: 0.02}
lanes:
  - [[0, 0], [1, 0], [1, 1]]
"""
