# Twenty cars queue at a junction of two roads with two lanes each way. They turn left, turn right,
# go straight and merge, and park on the exits. The settings are the paper's, but the layout is a
# reconstruction: Akbari and Thunberg (arXiv 2512.11713) print no coordinates.
version: 1
name: twenty_vehicles
conflicts: {model: disc, radius: 10.0}
planner: {algorithm: incremental, objective: length, timing: relative}
defaults: {max_speed: 3.0}
paths:
  west_left: {start: [-50, -1.75], heading_deg: 0, segments: [{line: 38}, {arc: {radius: 13.75, angle_deg: 90}}, {line: 50}]}
  west_inner: [[-50, -1.75], [62, -1.75]]
  west_outer: [[-50, -5.25], [62, -5.25]]
  west_right: {start: [-50, -5.25], heading_deg: 0, segments: [{line: 38}, {arc: {radius: 6.75, angle_deg: -90}}, {line: 50}]}
  south_left: {start: [1.75, -50], heading_deg: 90, segments: [{line: 38}, {arc: {radius: 13.75, angle_deg: 90}}, {line: 50}]}
  south_inner: [[1.75, -50], [1.75, 62]]
  south_outer: [[5.25, -50], [5.25, 62]]
  south_right: {start: [5.25, -50], heading_deg: 90, segments: [{line: 38}, {arc: {radius: 6.75, angle_deg: -90}}, {line: 50}]}
  east_left: {start: [50, 1.75], heading_deg: 180, segments: [{line: 38}, {arc: {radius: 13.75, angle_deg: 90}}, {line: 50}]}
  east_inner: [[50, 1.75], [-62, 1.75]]
  east_outer: [[50, 5.25], [-62, 5.25]]
  east_right: {start: [50, 5.25], heading_deg: 180, segments: [{line: 38}, {arc: {radius: 6.75, angle_deg: -90}}, {line: 50}]}
  north_left: {start: [-1.75, 50], heading_deg: 270, segments: [{line: 38}, {arc: {radius: 13.75, angle_deg: 90}}, {line: 50}]}
  north_inner: [[-1.75, 50], [-1.75, -62]]
  north_outer: [[-5.25, 50], [-5.25, -62]]
  north_right: {start: [-5.25, 50], heading_deg: 270, segments: [{line: 38}, {arc: {radius: 6.75, angle_deg: -90}}, {line: 50}]}
vehicles:
  - {id: car_01, path: west_left, start: 28, goal: 108}
  - {id: car_02, path: west_outer, start: 28, goal: 111}
  - {id: car_03, path: south_inner, start: 28, goal: 98}
  - {id: car_04, path: south_right, start: 28, goal: 84}
  - {id: car_05, path: east_inner, start: 28, goal: 111}
  - {id: car_06, path: east_right, start: 28, goal: 97}
  - {id: car_07, path: north_left, start: 28, goal: 108}
  - {id: car_08, path: north_outer, start: 28, goal: 111}
  - {id: car_09, path: west_inner, start: 15, goal: 98}
  - {id: car_10, path: west_right, start: 15, goal: 84}
  - {id: car_11, path: south_left, start: 15, goal: 95}
  - {id: car_12, path: south_outer, start: 15, goal: 98}
  - {id: car_13, path: east_left, start: 15, goal: 108}
  - {id: car_14, path: east_outer, start: 15, goal: 111}
  - {id: car_15, path: north_inner, start: 15, goal: 98}
  - {id: car_16, path: north_right, start: 15, goal: 84}
  - {id: car_17, path: west_inner, start: 2, goal: 85}
  - {id: car_18, path: south_outer, start: 2, goal: 85}
  - {id: car_19, path: east_inner, start: 2, goal: 85}
  - {id: car_20, path: north_outer, start: 2, goal: 85}
