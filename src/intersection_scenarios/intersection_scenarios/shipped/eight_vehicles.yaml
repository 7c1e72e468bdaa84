# Scenario 3 of Akbari and Thunberg (arXiv 2512.11713): seven_vehicles and one more, which follows
# car_4. Its path is inferred from the paper's lower bound of 326.14.
version: 1
name: eight_vehicles
conflicts: {model: disc, radius: 10.0}
planner: {algorithm: incremental, objective: length, timing: relative}
defaults: {max_speed: 3.0}
paths:
  path_1: {start: [10, -40], heading_deg: 90, segments: [{line: 40}, {arc: {radius: 30, angle_deg: 90}}, {line: 50}]}
  path_2: [[-10, 40], [-10, -60]]
  path_3: {start: [40, 10], heading_deg: 180, segments: [{line: 40}, {arc: {radius: 30, angle_deg: 90}}, {line: 20}]}
  path_4: {start: [-40, -20], heading_deg: 0, segments: [{line: 40}, {arc: {radius: 30, angle_deg: 90}}, {line: 60}]}
  path_5: [[-30, 40], [-30, -60]]
  path_6: [[40, 30], [-40, 30]]
  path_7: [[-40, -10], [40, -10]]
  path_8: {start: [-60, -20], heading_deg: 0, segments: [{line: 60}, {arc: {radius: 30, angle_deg: 90}}, {line: 40}]}
vehicles:
  - {id: car_1, path: path_1}
  - {id: car_2, path: path_2}
  - {id: car_3, path: path_3}
  - {id: car_4, path: path_4}
  - {id: car_5, path: path_5}
  - {id: car_6, path: path_6}
  - {id: car_7, path: path_7}
  - {id: car_8, path: path_8}
