# What release ec9f2c8 offers its users. Later versions may add to it, and must keep all of it.
# If a test of it fails, mend the code and leave this file as it is.

# NamedTuples are built and unpacked by position, so `call` also fixes the order of their fields.
# An attribute may be a property. `...` is a default that has no literal.
python:
  intersection_core.Clearance:
    is a: [tuple]
    call: (time, epoch, sequence, trip, progress, hold=inf, margin=0.0, recall=False)
    attributes: [epoch, hold, margin, progress, recall, sequence, time, trip]
  intersection_core.Control:
    is a: [tuple]
    call: (time, accel, steer_rate, stop_steer=(), stop_spacing=0.0)
    attributes: [accel, steer_rate, stop_spacing, stop_steer, time]
  intersection_core.InputError:
    is a: [Exception, IntersectionError, ValueError]
    exit_status: 2
    attributes: [exit_status]
  intersection_core.IntersectionError:
    is a: [Exception]
    exit_status: 1
    attributes: [exit_status]
  intersection_core.NoPlanError:
    is a: [Exception, IntersectionError]
    exit_status: 3
    call: (message, vehicles=())
    attributes: [exit_status, vehicles]
  intersection_core.Passing:
    is a: [tuple]
    call: (first, second, first_enter, first_exit, second_enter, second_exit)
    attributes: [first, first_enter, first_exit, second, second_enter, second_exit]
  intersection_core.Path:
    call: (samples)
    attributes: [curvature, length, points, progress, yaw]
    methods:
      pose: (self, progress)
      poses: (self, progress)
      steer: (self, progress, wheelbase)
      through: (points, spec)
  intersection_core.Phase:
    is a: [IntEnum, int]
    members:
      WAITING: 0
      DRIVING: 1
      ARRIVED: 2
      SOLVER_FAILED: 3
      ASTRAY: 4
      BAD_STATE: 5
  intersection_core.Plan:
    call: (*, vehicles, trips, times, progress, alpha, passing_order, start_time=0.0, clock_offsets=(),
      epoch=0, revision=0)
    attributes: [alpha, clock_offsets, epoch, passing_order, progress, revision, start_time, times,
      trips, vehicles]
    methods:
      arrival_times: (self)
      schedule: (self, column)
  intersection_core.Stretch:
    is a: [tuple]
    call: (start, end, speed_limit)
    attributes: [end, speed_limit, start]
  intersection_core.TrackerStatus:
    is a: [tuple]
    call: (time, phase, epoch, sequence, trip, clearance, halted=False, handed_back=False, progress=0.0,
      reference_speed=0.0, lateral_error=0.0, solve_time=0.0, guarded=False)
    attributes: [clearance, epoch, guarded, halted, handed_back, lateral_error, phase, progress, reference_speed,
      sequence, solve_time, time, trip]
  intersection_core.Trip:
    call: (id, points, spec=None, *, start=0.0, goal=None, leaves=False, stretches=())
    attributes: [checksum, goal, id, kind, leaves, path, points, spec, speed_limits, start, stretches]
    methods:
      changed: (self, *, spec=None, start=None)
  intersection_core.VehicleSpec:
    call: (*, length=4.5, width=1.8, wheelbase=2.5, rear_overhang=1.0, max_speed=3.0, max_accel=3.0,
      max_decel=4.0, max_steer=0.6981317007977318, max_steer_rate=0.4, max_lateral_accel=3.0, actuator_lag=0.0,
      position_noise=0.0, yaw_noise=0.0, speed_noise=0.0)
    attributes: [actuator_lag, allowance, front, length, max_accel, max_decel, max_lateral_accel,
      max_speed, max_steer, max_steer_rate, outline, position_noise, rear_overhang, rest_speed, slack,
      speed_noise, wheelbase, width, yaw_noise]
    methods:
      is_astray: (self, lateral_error, heading_error, margin)
  intersection_core.VehicleState:
    is a: [tuple]
    call: (time, x, y, yaw, speed, steer, left=False, outside=False, frame='map')
    attributes: [frame, left, outside, speed, steer, time, x, y, yaw]
    methods:
      defect: (self)
  intersection_planner.Coordinator:
    call: (settings=None, *, vehicle_count=0, epoch=1, executor=None)
    attributes: [epoch, error, halted, plan, settings, unheard]
    methods:
      add_trip: (self, trip, rank=None, *, outside=False)
      receive_state: (self, vehicle, state)
      receive_status: (self, vehicle, status)
      step: (self)
      waiting_for: (self)
      withdraw: (self, vehicle)
  intersection_planner.PlannerSettings:
    call: (*, conflict_model='footprint', margin=0.3, disc_radius=10.0, algorithm='refined', objective='makespan',
      timing='earliest', orders='auto', time_budget=0.0, seed=0)
    attributes: [algorithm, conflict_model, disc_radius, margin, objective, orders, seed, time_budget,
      timing]
  intersection_planner.Solution:
    attributes: [conflict_runtime_s, gap, length, lower_bound, makespan, orders_tried, plan, runtime_s,
      waypoints]
  intersection_planner.plan_trips: (trips, settings=None, speeds=None, *, show_progress=False)
  nmpc_tracker.Tracker:
    call: (trip, settings=None)
    attributes: [trip]
    methods:
      prediction: (self)
      receive_clearance: (self, clearance)
      receive_plan: (self, plan)
      step: (self, state, stale=False)
  nmpc_tracker.TrackerSettings:
    call: (*, solver='acados', discretisation='rk4')
    attributes: [discretisation, solver]
  nmpc_tracker.bridge.Bridge:
    call: (settings)
    attributes: [left, sensors]
    methods:
      command: (self, now)
      farewell: (self, now)
      follow: (self, trip)
      has_control: (self, now)
      is_blind: (self, now)
      receive_control: (self, control)
      receive_odometry: (self, odometry, now)
  nmpc_tracker.bridge.BridgeSettings:
    call: (*, length=nan, width=nan, wheelbase=nan, rear_overhang=nan, max_speed=nan, max_accel=nan,
      max_decel=nan, max_steer_deg=nan, max_steer_rate=nan, max_lateral_accel=nan, actuator_lag=nan,
      position_noise=0.0, yaw_noise=0.0, speed_noise=0.0, path='', start=0.0, goal=0.0, leaves=False,
      stretches='', odometry_topic='odom', pose_x=0.0, pose_y=0.0, pose_yaw_deg=0.0, steering='yaw_rate',
      steering_joints='', joint_topic='joint_states', drive='ackermann', drive_topic='drive')
    attributes: [actuator_lag, drive, drive_topic, goal, joint_names, joint_topic, leaves, length,
      max_accel, max_decel, max_lateral_accel, max_speed, max_steer_deg, max_steer_rate, odometry_topic,
      parsed_stretches, path, pose_x, pose_y, pose_yaw_deg, position_noise, rear_overhang, spec, speed_noise,
      start, steering, steering_joints, stretches, wheelbase, width, yaw_noise]
    methods:
      trip: (self, vehicle)
  nmpc_tracker.bridge.DriveCommand:
    is a: [tuple]
    call: (speed, steer, yaw_rate, accel_limit)
    attributes: [accel_limit, speed, steer, yaw_rate]
  nmpc_tracker.bridge.Odometry:
    is a: [tuple]
    call: (time, x, y, orientation, forward_speed, leftward_speed, yaw_rate, frame='map')
    attributes: [forward_speed, frame, leftward_speed, orientation, time, x, y, yaw_rate]
  scenario_sim.scenario.Fault:
    call: (*, kind, vehicle, at=0.0, duration=inf, speed=0.0, steer_rate=0.0)
    attributes: [at, duration, kind, speed, steer_rate, vehicle]
    methods:
      active: (self, time)
  scenario_sim.scenario.Flow:
    call: (like, per_hour, begin, end)
    attributes: [begin, end, expected, id, like, per_hour]
    methods:
      draw: (self, seed)
  scenario_sim.scenario.Network:
    call: (*, delay=0.0, loss=0.0)
    attributes: [delay, loss]
  scenario_sim.scenario.Noise:
    call: (*, position=0.0, yaw=0.0, speed=0.0)
    attributes: [position, speed, yaw]
  scenario_sim.scenario.Scenario:
    call: (*, name, paths, vehicles, flows=(), planner=..., faults=(), network=..., noise=..., lanes=())
    attributes: [continuous, faults, flows, lanes, name, network, noise, paths, planner, seed, speeds,
      trips, vehicles]
    methods:
      with_seed: (self, seed)
  scenario_sim.scenario.Vehicle:
    call: (trip, path, speed=0.0, depart=0.0)
    attributes: [depart, path, speed, trip]
    methods:
      repeated: (self, id, depart)
  scenario_sim.scenario.load_scenario: (file_or_name)
  scenario_sim.scenario.scenario_from_data: (data)
  scenario_sim.scenario.scenario_text: (scenario)
  scenario_sim.scenario.shipped_names: ()
  intersection_core.ros.announcer.Announcer:
    call: (node)
    methods:
      announce: (self, info)
      withdraw: (self, vehicle, time)
  intersection_planner.ordering.refinement.refine: (order, objective, timetable, tie_break=None, effort=None)
  scenario_sim.generate.random_junction: (seed, vehicles=20, *, arms=4, lanes=2, max_speed=8.3, mixed=False,
    at_goal='leave', side='right', roundabout=False)
  scenario_sim.generate.busy_junction: (seed, demand=3000.0, duration=300.0, *, arms=4, lanes=2, max_speed=13.89,
    mixed=False, side='right', roundabout=False)
  scenario_sim.maps.readers.read_map: (file, origin=None)
  scenario_sim.maps.junctions.choose_junction: (graph, id=None)
  scenario_sim.maps.junctions.find_junctions: (graph)
  scenario_sim.maps.importer.import_junction: (graph, junction, name, *, vehicles=None, seed=0, max_speed=13.89)
  scenario_sim.maps.demand.importer.import_traffic: (graph, files, name, *, junction=None, vehicles=100000,
    seed=0, max_speed=inf)
  scenario_sim.maps.regular.regular_junction: (arms=4, lanes=2, *, side='right', roundabout=False,
    arm_length=80.0)
  scenario_sim.maps.lanes.LaneGraph:
    call: (lanes, links, *, marks_junctions, rings=None, roads=None, frame="the map's own")
    methods:
      length: (self, ids)
  scenario_sim.maps.importer.Imported:
    call: (scenario, text, left_out)
    attributes: [left_out, scenario, text]

# `values` is how many words follow a flag.
commands:
  intersection campaign:
    positional: []
    required: --out
    --out: {values: 1, default: null}
    --runs: {values: 1, default: 100}
    --seed: {values: 1, default: 0}
    --jobs: {values: 1}
  intersection import:
    positional: [map]
    required: map
    map: {values: 1, default: null}
    --list: {values: 0, default: false}
    --out: {values: 1, default: null}
    --overwrite: {values: 0, default: false}
    --junction: {values: 1, default: null}
    --routes: {values: 1, default: null}
    --vehicles: {values: 1, default: null}
    --seed: {values: 1, default: 0}
    --max-speed: {values: 1, default: null}
    --plot: {values: '?', default: null}
    --origin: {values: 1, default: null}
    --arms: {values: 1, default: null}
    --lanes: {values: 1, default: null}
    --side: {values: 1, default: null, choices: [left, right]}
    --roundabout: {values: 0, default: null}
  intersection launch:
    positional: [scenario]
    required: --out scenario
    scenario: {values: 1, default: null}
    --algorithm: {values: 1, default: null, choices: [exact, fcfs, incremental, job_shop, pairwise,
        refined]}
    --objective: {values: 1, default: null, choices: [delay, length, makespan]}
    --orders: {values: 1, default: null}
    --time-budget: {values: 1, default: null}
    --timing: {values: 1, default: null, choices: [earliest, relative]}
    --seed: {values: 1, default: null}
    --out: {values: 1, default: null}
    --overwrite: {values: 0, default: false}
    --solver: {values: 1, default: acados, choices: [acados, slsqp]}
    --discretisation: {values: 1, default: rk4, choices: [euler, rk4]}
    --lockstep: {values: 0, default: false}
    --record: {values: 0, default: false}
    --rviz: {values: 0, default: false}
    --no-markers: {values: 0, default: false}
  intersection plan:
    positional: [scenario]
    required: scenario
    scenario: {values: 1, default: null}
    --algorithm: {values: 1, default: null, choices: [exact, fcfs, incremental, job_shop, pairwise,
        refined]}
    --objective: {values: 1, default: null, choices: [delay, length, makespan]}
    --orders: {values: 1, default: null}
    --time-budget: {values: 1, default: null}
    --timing: {values: 1, default: null, choices: [earliest, relative]}
    --seed: {values: 1, default: null}
    --json: {values: 0, default: false}
    --plot: {values: 1, default: null}
    --overwrite: {values: 0, default: false}
  intersection report:
    positional: [source]
    required: --out source
    source: {values: 1, default: null}
    --out: {values: 1, default: null}
    --overwrite: {values: 0, default: false}
    --speed: {values: 1, default: 2.0}
  intersection run:
    positional: [scenario]
    required: --out scenario
    scenario: {values: 1, default: null}
    --algorithm: {values: 1, default: null, choices: [exact, fcfs, incremental, job_shop, pairwise,
        refined]}
    --objective: {values: 1, default: null, choices: [delay, length, makespan]}
    --orders: {values: 1, default: null}
    --time-budget: {values: 1, default: null}
    --timing: {values: 1, default: null, choices: [earliest, relative]}
    --seed: {values: 1, default: null}
    --out: {values: 1, default: null}
    --overwrite: {values: 0, default: false}
    --solver: {values: 1, default: acados, choices: [acados, slsqp]}
    --discretisation: {values: 1, default: rk4, choices: [euler, rk4]}
  python -m scenario_sim.fleet:
    positional: [params]
    required: ''
    params: {values: '?', default: null}
    --vehicles: {values: 1, default: ''}
    --planner: {values: 0, default: true}
    --no-planner: {values: 0, default: true}
    --trackers: {values: 0, default: true}
    --no-trackers: {values: 0, default: true}
    --bridges: {values: 0, default: false}
    --no-bridges: {values: 0, default: false}
    --markers: {values: 0, default: false}
    --bag: {values: 1, default: null}

# For `ros2 run`.
executables:
- intersection_planner planner
- nmpc_tracker bridge
- nmpc_tracker tracker
- nmpc_tracker tracker_host
- scenario_sim intersection
- scenario_sim network
- scenario_sim recorder
- scenario_sim simulator
- scenario_sim visualiser

# Arguments and defaults; null where there is none, or it is that of TrackerSettings.
launch files:
  nmpc_tracker vehicle.launch.py:
    params: null
    vehicle: null
    bridge: 'true'
  scenario_sim rush_hour.launch.py:
    lockstep: 'false'
    overwrite: 'false'
    record: 'false'
    markers: 'true'
    rviz: 'true'
    scenario: rush_hour
    solver: null
    discretisation: null
    out: ''
    algorithm: ''
    objective: ''
    orders: ''
    time_budget: ''
    timing: ''
    seed: ''
  scenario_sim scenario.launch.py:
    lockstep: 'false'
    overwrite: 'false'
    record: 'false'
    markers: 'true'
    rviz: 'true'
    scenario: null
    solver: null
    discretisation: null
    out: ''
    algorithm: ''
    objective: ''
    orders: ''
    time_budget: ''
    timing: ''
    seed: ''
  scenario_sim twenty_vehicles.launch.py:
    lockstep: 'false'
    overwrite: 'false'
    record: 'false'
    markers: 'true'
    rviz: 'true'
    scenario: twenty_vehicles
    solver: null
    discretisation: null
    out: ''
    algorithm: ''
    objective: ''
    orders: ''
    time_budget: ''
    timing: ''
    seed: ''
  scenario_sim vehicle.launch.py:
    params: null
    vehicle: null
    bridge: 'true'
  scenario_sim vehicles.launch.py:
    params: ''
    vehicles: ''
    bag: ''
    trackers: 'true'
    bridges: 'false'
    markers: 'true'
    rviz: 'true'

# Defaults. `(given)` marks those that the test must set for the node to start.
parameters:
  /planner:
    conflict_model: footprint
    margin: 0.3
    disc_radius: 10.0
    algorithm: refined
    objective: makespan
    timing: earliest
    orders: auto
    time_budget: 0.0
    seed: 0
    vehicle_count: 0
    topic_prefix: ''
  /car_10/tracker:
    solver: acados
    discretisation: rk4
  /car_10/bridge:
    length: (given)
    width: (given)
    wheelbase: (given)
    rear_overhang: (given)
    max_speed: (given)
    max_accel: (given)
    max_decel: (given)
    max_steer_deg: (given)
    max_steer_rate: (given)
    max_lateral_accel: (given)
    actuator_lag: (given)
    position_noise: 0.0
    yaw_noise: 0.0
    speed_noise: 0.0
    path: (given)
    start: 0.0
    goal: 0.0
    leaves: false
    stretches: ''
    odometry_topic: odom
    pose_x: 0.0
    pose_y: 0.0
    pose_yaw_deg: 0.0
    steering: yaw_rate
    steering_joints: ''
    joint_topic: joint_states
    drive: ackermann
    drive_topic: drive
  /visualiser:
    scenario: ''
    rate: 10.0
  /recorder:
    bag: bag
    scenario: ''
  /simulator:
    scenario: twenty_vehicles
    out: ''
    overwrite: false
    lockstep: false
    listeners: 0
  /tracker_host:
    hosts: 1
    share: 0
    solver: acados
    discretisation: rk4
  /network:
    scenario: (given)

# Of the nodes that the test starts together, for the vehicle car_10.
topics and services:
  fleet:
    /planner:
      publishes:
        /car_10/clearance: intersection_msgs/msg/Clearance reliable volatile
        /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable volatile
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
      subscribes:
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState best_effort volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus best_effort volatile
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
      serves:
        /emergency_stop: std_srvs/srv/SetBool
    /car_10/tracker:
      publishes:
        /car_10/control: intersection_msgs/msg/ControlInput reliable volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus reliable volatile
        /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable volatile
      subscribes:
        /car_10/clearance: intersection_msgs/msg/Clearance best_effort volatile
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState best_effort volatile
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
    /car_10/bridge:
      publishes:
        /car_10/drive: ackermann_msgs/msg/AckermannDriveStamped reliable volatile
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState reliable volatile
        /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable volatile
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
      subscribes:
        /car_10/control: intersection_msgs/msg/ControlInput best_effort volatile
        /car_10/odom: nav_msgs/msg/Odometry best_effort volatile
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
    /visualiser:
      publishes:
        /markers: visualization_msgs/msg/MarkerArray reliable transient_local
        /tf: tf2_msgs/msg/TFMessage reliable volatile
        /tf_static: tf2_msgs/msg/TFMessage reliable transient_local
      subscribes:
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState best_effort volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus best_effort volatile
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
    /recorder:
      subscribes:
        /car_10/clearance: intersection_msgs/msg/Clearance reliable volatile
        /car_10/control: intersection_msgs/msg/ControlInput reliable volatile
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState reliable volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus reliable volatile
        /clock: rosgraph_msgs/msg/Clock reliable volatile
        /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable volatile
        /markers: visualization_msgs/msg/MarkerArray reliable transient_local
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
        /tf: tf2_msgs/msg/TFMessage reliable volatile
        /tf_static: tf2_msgs/msg/TFMessage reliable transient_local
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
  simulation:
    /simulator:
      publishes:
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState reliable volatile
        /clock: rosgraph_msgs/msg/Clock reliable volatile
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
      subscribes:
        /car_10/control: intersection_msgs/msg/ControlInput best_effort volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus best_effort volatile
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
      serves:
        /simulator/pause: std_srvs/srv/SetBool
    /tracker_host:
      publishes:
        /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable volatile
      subscribes:
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
    /network:
      publishes:
        /car_10/clearance: intersection_msgs/msg/Clearance reliable volatile
        /car_10/relayed_plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
        /planner_side/car_10/state: intersection_msgs/msg/VehicleState reliable volatile
        /planner_side/car_10/status: intersection_msgs/msg/TrackerStatus reliable volatile
      subscribes:
        /car_10/path: nav_msgs/msg/Path reliable transient_local
        /car_10/state: intersection_msgs/msg/VehicleState best_effort volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus best_effort volatile
        /clock: rosgraph_msgs/msg/Clock best_effort volatile
        /plan: intersection_msgs/msg/CoordinationPlan reliable transient_local
        /planner_side/car_10/clearance: intersection_msgs/msg/Clearance best_effort volatile
        /vehicles: intersection_msgs/msg/VehicleInfo reliable transient_local
    /car_10/tracker:
      publishes:
        /car_10/control: intersection_msgs/msg/ControlInput reliable volatile
        /car_10/status: intersection_msgs/msg/TrackerStatus reliable volatile
      subscribes:
        /car_10/clearance: intersection_msgs/msg/Clearance best_effort volatile
        /car_10/state: intersection_msgs/msg/VehicleState best_effort volatile

# New fields go at the end.
messages:
  Clearance:
    fields:
    - std_msgs/Header header
    - uint64 epoch
    - uint64 sequence
    - uint32 trip
    - float64 progress
    - float64 hold
    - float64 margin
    - bool recall
  ControlInput:
    fields:
    - std_msgs/Header header
    - float64 accel
    - float64 steer_rate
    - float64[] stop_steer
    - float64 stop_spacing
  CoordinationPlan:
    fields:
    - std_msgs/Header header
    - uint64 epoch
    - uint64 revision
    - string error
    - float64[] times
    - VehiclePlan[] vehicles
    - Passing[] passing_order
  Passing:
    fields:
    - string first
    - string second
    - float64 first_enter
    - float64 first_exit
    - float64 second_enter
    - float64 second_exit
  Stretch:
    fields:
    - float64 start
    - float64 end
    - float64 speed_limit
  TrackerStatus:
    fields:
    - std_msgs/Header header
    - uint8 phase
    - uint64 epoch
    - uint64 sequence
    - uint32 trip
    - float64 clearance
    - bool halted
    - bool handed_back
    - float64 progress
    - float64 reference_speed
    - float64 lateral_error
    - float64 solve_time
    - bool guarded
    - float64[] predicted_x
    - float64[] predicted_y
    constants: [uint8 ARRIVED=2, uint8 ASTRAY=4, uint8 BAD_STATE=5, uint8 DRIVING=1, uint8 SOLVER_FAILED=3,
      uint8 WAITING=0]
  VehicleInfo:
    fields:
    - std_msgs/Header header
    - string id
    - string ns
    - float64 length
    - float64 width
    - float64 wheelbase
    - float64 rear_overhang
    - float64 max_speed
    - float64 max_accel
    - float64 max_decel
    - float64 max_steer
    - float64 max_steer_rate
    - float64 max_lateral_accel
    - float64 actuator_lag
    - float64 position_noise
    - float64 yaw_noise
    - float64 speed_noise
    - float64 start
    - float64 goal
    - bool leaves
    - Stretch[] stretches
    - bool outside
    - bool withdrawn
  VehiclePlan:
    fields:
    - string id
    - uint32 trip
    - float64 clock_offset
    - float64[] progress
    - float64[] alpha
  VehicleState:
    fields:
    - std_msgs/Header header
    - float64 x
    - float64 y
    - float64 yaw
    - float64 speed
    - float64 steer
    - bool left
    - bool outside

# As the schema has them.
scenario keys:
  version: {}
  name: {}
  seed: {default: 0}
  conflicts: {}
  conflicts.model: {default: footprint, choices: [disc, footprint]}
  conflicts.margin: {default: 0.3}
  conflicts.radius: {default: 10.0}
  planner: {}
  planner.algorithm: {default: refined, choices: [exact, fcfs, incremental, job_shop, pairwise, refined]}
  planner.objective: {default: makespan, choices: [delay, length, makespan]}
  planner.timing: {default: earliest, choices: [earliest, relative]}
  planner.orders: {default: auto, choices: [all, auto]}
  planner.time_budget: {default: 0.0}
  defaults: {}
  defaults.length: {default: 4.5}
  defaults.width: {default: 1.8}
  defaults.wheelbase: {default: 2.5}
  defaults.rear_overhang: {default: 1.0}
  defaults.max_speed: {default: 3.0}
  defaults.max_accel: {default: 3.0}
  defaults.max_decel: {default: 4.0}
  defaults.max_steer_deg: {default: 40.0}
  defaults.max_steer_rate: {default: 0.4}
  defaults.max_lateral_accel: {default: 3.0}
  defaults.actuator_lag: {default: 0.0}
  defaults.at_goal: {default: stop, choices: [leave, stop]}
  paths: {}
  paths.*.points: {}
  paths.*.speed_limit: {}
  paths.*.stretches: {}
  paths.*.stretches[].start: {}
  paths.*.stretches[].end: {}
  paths.*.stretches[].speed_limit: {}
  paths.*.csv: {}
  paths.*.start: {}
  paths.*.heading_deg: {}
  paths.*.segments: {}
  paths.*.segments[].line: {}
  paths.*.segments[].arc: {}
  paths.*.segments[].arc.radius: {}
  paths.*.segments[].arc.angle_deg: {}
  vehicles: {}
  vehicles[].id: {}
  vehicles[].path: {}
  vehicles[].start: {default: 0.0}
  vehicles[].goal: {}
  vehicles[].speed: {default: 0.0}
  vehicles[].depart: {default: 0.0}
  vehicles[].length: {default: 4.5}
  vehicles[].width: {default: 1.8}
  vehicles[].wheelbase: {default: 2.5}
  vehicles[].rear_overhang: {default: 1.0}
  vehicles[].max_speed: {default: 3.0}
  vehicles[].max_accel: {default: 3.0}
  vehicles[].max_decel: {default: 4.0}
  vehicles[].max_steer_deg: {default: 40.0}
  vehicles[].max_steer_rate: {default: 0.4}
  vehicles[].max_lateral_accel: {default: 3.0}
  vehicles[].actuator_lag: {default: 0.0}
  vehicles[].at_goal: {default: stop, choices: [leave, stop]}
  flows: {}
  flows[].per_hour: {}
  flows[].begin: {default: 0.0}
  flows[].end: {}
  flows[].id: {}
  flows[].path: {}
  flows[].start: {default: 0.0}
  flows[].goal: {}
  flows[].speed: {default: 0.0}
  flows[].length: {default: 4.5}
  flows[].width: {default: 1.8}
  flows[].wheelbase: {default: 2.5}
  flows[].rear_overhang: {default: 1.0}
  flows[].max_speed: {default: 3.0}
  flows[].max_accel: {default: 3.0}
  flows[].max_decel: {default: 4.0}
  flows[].max_steer_deg: {default: 40.0}
  flows[].max_steer_rate: {default: 0.4}
  flows[].max_lateral_accel: {default: 3.0}
  flows[].actuator_lag: {default: 0.0}
  flows[].at_goal: {}
  faults: {}
  faults[].kind: {choices: [blackout, slow, stall, swerve]}
  faults[].vehicle: {}
  faults[].at: {default: 0.0}
  faults[].duration: {}
  faults[].speed: {}
  faults[].steer_rate: {}
  network: {}
  network.delay: {default: 0.0}
  network.loss: {default: 0.0}
  noise: {}
  noise.position: {default: 0.0}
  noise.yaw: {default: 0.0}
  noise.speed: {default: 0.0}
  lanes: {}

# Names that serve in place of a file.
shipped scenarios: [city_twenty, eight_vehicles, rush_hour, seven_vehicles, six_vehicles, twenty_vehicles]

# Files, keys and columns. New columns go at the end.
outputs:
  run folder: [plan.json, scenario.yaml, summary.json, trace.csv, tracking.csv]
  summary.json: [broken_limits, collisions, duration_s, interrupted, least_gap_m, max_tracking_error_m,
    mean_trip_time_s, ok, plans, scenario, short_of_goal, vehicles, version]
  summary.json vehicles: [arrived, departure_s, failed_solves, guarded_steps, least_gap_m, max_solve_ms,
    max_tracking_error_m, median_solve_ms, predicted_trip_time_s, solves, strayed, trip_time_s, wait_outside_s]
  summary.json collisions: [time, vehicles]
  summary.json broken_limits: [limit, time, vehicle, worst]
  plan.json: [passing_order, progress, times, vehicles]
  plan.json passing_order: [first, first_enter, first_exit, second, second_enter, second_exit]
  trace.csv: [t, vehicle, x, y, yaw, speed, steer, accel, steer_rate]
  tracking.csv: [t, vehicle, phase, progress, clearance, reference_speed, lateral_error, solve_time,
    guarded]
  plan --json: [arrival_times, conflict_runtime_s, gap, length, lower_bound, makespan, orders_tried,
    passing_order, runtime_s, vehicles, waypoints]
  plan --json passing_order: [first, first_enter, first_exit, second, second_enter, second_exit]
  campaign.json: [driven_s, failed_solves, failures, guarded_steps, least_gap_m, max_tracking_error_m,
    runs, runs_with_broken_limits, runs_with_collisions, runs_with_errors, solves, vehicles, vehicles_short_of_goal]
