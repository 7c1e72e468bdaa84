# Two minutes at the junction of rush_hour, with 2,000 cars an hour and a marked crossing on each
# arm. Walkers wait at the kerb for a gap, and cyclists ride over one crossing without waiting.
version: 1
name: crosswalks
planner: {objective: delay}
defaults: {max_speed: 13.89, at_goal: leave}
paths:
  west_left: {start: [-140, -1.75], heading_deg: 0, segments: [{line: 122}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  west_inner: [[-140, -1.75], [60, -1.75]]
  west_outer: [[-140, -5.25], [60, -5.25]]
  west_right: {start: [-140, -5.25], heading_deg: 0, segments: [{line: 122}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
  south_left: {start: [1.75, -140], heading_deg: 90, segments: [{line: 122}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  south_inner: [[1.75, -140], [1.75, 60]]
  south_outer: [[5.25, -140], [5.25, 60]]
  south_right: {start: [5.25, -140], heading_deg: 90, segments: [{line: 122}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
  east_left: {start: [140, 1.75], heading_deg: 180, segments: [{line: 122}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  east_inner: [[140, 1.75], [-60, 1.75]]
  east_outer: [[140, 5.25], [-60, 5.25]]
  east_right: {start: [140, 5.25], heading_deg: 180, segments: [{line: 122}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
  north_left: {start: [-1.75, 140], heading_deg: 270, segments: [{line: 122}, {arc: {radius: 19.75, angle_deg: 90}}, {line: 42}]}
  north_inner: [[-1.75, 140], [-1.75, -60]]
  north_outer: [[-5.25, 140], [-5.25, -60]]
  north_right: {start: [-5.25, 140], heading_deg: 270, segments: [{line: 122}, {arc: {radius: 12.75, angle_deg: -90}}, {line: 42}]}
flows:
  - {path: west_left, per_hour: 75, end: 120, speed: 13.89}
  - {path: west_inner, per_hour: 175, end: 120, speed: 13.89}
  - {path: west_outer, per_hour: 175, end: 120, speed: 13.89}
  - {path: west_right, per_hour: 75, end: 120, speed: 13.89}
  - {path: south_left, per_hour: 75, end: 120, speed: 13.89}
  - {path: south_inner, per_hour: 175, end: 120, speed: 13.89}
  - {path: south_outer, per_hour: 175, end: 120, speed: 13.89}
  - {path: south_right, per_hour: 75, end: 120, speed: 13.89}
  - {path: east_left, per_hour: 75, end: 120, speed: 13.89}
  - {path: east_inner, per_hour: 175, end: 120, speed: 13.89}
  - {path: east_outer, per_hour: 175, end: 120, speed: 13.89}
  - {path: east_right, per_hour: 75, end: 120, speed: 13.89}
  - {path: north_left, per_hour: 75, end: 120, speed: 13.89}
  - {path: north_inner, per_hour: 175, end: 120, speed: 13.89}
  - {path: north_outer, per_hour: 175, end: 120, speed: 13.89}
  - {path: north_right, per_hour: 75, end: 120, speed: 13.89}
crossings:
  - {id: west, points: [[-21, -7.2], [-21, 7.2]]}
  - {id: south, points: [[-7.2, -21], [7.2, -21]]}
  - {id: east, points: [[21, -7.2], [21, 7.2]]}
  - {id: north, points: [[-7.2, 21], [7.2, 21]]}
walkers:
  - {crossing: west, per_hour: 60, end: 110}
  - {crossing: south, per_hour: 60, end: 110}
  - {crossing: east, per_hour: 60, end: 110}
  - {crossing: north, per_hour: 60, end: 110}
  - {id: cyclist, crossing: north, kind: cyclist, waits: false, per_hour: 40, end: 110}
sensor: {noise: 0.05, speed_noise: 0.1, delay: 0.1, dropouts: 0.05, id_changes: 0.002}
