# One vehicle leaves, two park, and one id is no valid ROS name.
name: three_vehicles
conflicts: {model: footprint, margin: 0.35}
defaults: {max_speed: 8}
paths:
  east: [[-15, -2], [12, -2]]
  north: [[2, -15], [2, 12]]
  turn: {start: [18, 2], heading_deg: 180, segments: [{line: 8}, {arc: {radius: 12, angle_deg: 90}}, {line: 4}]}
vehicles:
  - {id: parker, path: east}
  - {id: "leaver <1>", path: north, at_goal: leave}
  - {id: turner, path: turn}
