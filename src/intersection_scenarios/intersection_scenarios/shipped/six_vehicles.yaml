# After scenario 1 of Akbari and Thunberg (arXiv 2512.11713): six vehicles on two shared paths.
# This is a reconstruction. The paper prints no coordinates, so its figures are no targets here.
version: 1
name: six_vehicles
conflicts: {model: disc, radius: 10.0}
planner: {algorithm: incremental, objective: length, timing: relative}
defaults: {max_speed: 3.0}
paths:
  left_turn: {start: [-80, -20], heading_deg: 0, segments: [{line: 80}, {arc: {radius: 30, angle_deg: 90}}, {line: 40}]}
  southbound: [[-10, 40], [-10, -100]]
vehicles:
  - {id: car_1, path: left_turn, start: 40}
  - {id: car_2, path: left_turn, start: 20, goal: 147}
  - {id: car_3, path: left_turn, start: 0, goal: 127}
  - {id: car_4, path: southbound, start: 40}
  - {id: car_5, path: southbound, start: 20, goal: 120}
  - {id: car_6, path: southbound, start: 0, goal: 100}
