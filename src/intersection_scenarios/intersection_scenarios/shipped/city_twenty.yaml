# Twelve cars, five vans and three buses come up to a junction at 50 km/h. Two roads cross, with two
# lanes each way. Conflicts come from the bodies, and every vehicle drives off the map.
version: 1
name: city_twenty
conflicts: {model: footprint, margin: 0.3}
planner: {timing: earliest}
defaults: {max_speed: 13.89, at_goal: leave}
paths:
  west_left: {start: [-180, -1.75], heading_deg: 0, segments: [{line: 162}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  west_inner: [[-180, -1.75], [60, -1.75]]
  west_outer: [[-180, -5.25], [60, -5.25]]
  west_right: {start: [-180, -5.25], heading_deg: 0, segments: [{line: 162}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
  south_left: {start: [1.75, -180], heading_deg: 90, segments: [{line: 162}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  south_inner: [[1.75, -180], [1.75, 60]]
  south_outer: [[5.25, -180], [5.25, 60]]
  south_right: {start: [5.25, -180], heading_deg: 90, segments: [{line: 162}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
  east_left: {start: [180, 1.75], heading_deg: 180, segments: [{line: 162}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  east_inner: [[180, 1.75], [-60, 1.75]]
  east_outer: [[180, 5.25], [-60, 5.25]]
  east_right: {start: [180, 5.25], heading_deg: 180, segments: [{line: 162}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
  north_left: {start: [-1.75, 180], heading_deg: 270, segments: [{line: 162}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  north_inner: [[-1.75, 180], [-1.75, -60]]
  north_outer: [[-5.25, 180], [-5.25, -60]]
  north_right: {start: [-5.25, 180], heading_deg: 270, segments: [{line: 162}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
vehicles:
  - {id: car_01, path: west_left, start: 113, speed: 13.8}
  - {id: car_02, path: west_outer, start: 111, speed: 13.8}
  - {id: van_03, path: south_inner, start: 114, speed: 13.8,
     length: 6.0, width: 2.05, wheelbase: 3.7, rear_overhang: 1.3, max_accel: 2.0, max_decel: 3.5, max_lateral_accel: 2.5}
  - {id: car_04, path: south_right, start: 112, speed: 13.8}
  - {id: bus_05, path: east_inner, start: 115, speed: 13.8,
     length: 12.0, width: 2.55, wheelbase: 5.9, rear_overhang: 3.4, max_accel: 1.2, max_decel: 3.0, max_steer_deg: 45, max_steer_rate: 0.35, max_lateral_accel: 2.0}
  - {id: car_06, path: east_right, start: 113, speed: 13.8}
  - {id: car_07, path: north_left, start: 111, speed: 13.8}
  - {id: van_08, path: north_outer, start: 114, speed: 13.8,
     length: 6.0, width: 2.05, wheelbase: 3.7, rear_overhang: 1.3, max_accel: 2.0, max_decel: 3.5, max_lateral_accel: 2.5}
  - {id: car_09, path: west_inner, start: 57, speed: 13.8}
  - {id: bus_10, path: west_right, start: 60, speed: 13.8,
     length: 12.0, width: 2.55, wheelbase: 5.9, rear_overhang: 3.4, max_accel: 1.2, max_decel: 3.0, max_steer_deg: 45, max_steer_rate: 0.35, max_lateral_accel: 2.0}
  - {id: car_11, path: south_left, start: 58, speed: 13.8}
  - {id: car_12, path: south_outer, start: 56, speed: 13.8}
  - {id: van_13, path: east_left, start: 59, speed: 13.8,
     length: 6.0, width: 2.05, wheelbase: 3.7, rear_overhang: 1.3, max_accel: 2.0, max_decel: 3.5, max_lateral_accel: 2.5}
  - {id: car_14, path: east_outer, start: 57, speed: 13.8}
  - {id: van_15, path: north_inner, start: 60, speed: 13.8,
     length: 6.0, width: 2.05, wheelbase: 3.7, rear_overhang: 1.3, max_accel: 2.0, max_decel: 3.5, max_lateral_accel: 2.5}
  - {id: car_16, path: north_right, start: 58, speed: 13.8}
  - {id: car_17, path: west_inner, start: 1, speed: 13.8}
  - {id: bus_18, path: south_outer, start: 4, speed: 13.8,
     length: 12.0, width: 2.55, wheelbase: 5.9, rear_overhang: 3.4, max_accel: 1.2, max_decel: 3.0, max_steer_deg: 45, max_steer_rate: 0.35, max_lateral_accel: 2.0}
  - {id: van_19, path: east_inner, start: 2, speed: 13.8,
     length: 6.0, width: 2.05, wheelbase: 3.7, rear_overhang: 1.3, max_accel: 2.0, max_decel: 3.5, max_lateral_accel: 2.5}
  - {id: car_20, path: north_outer, start: 5, speed: 13.8}
