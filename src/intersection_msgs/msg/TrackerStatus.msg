# What a tracker is doing, and the clearance that it holds.
std_msgs/Header header

uint8 WAITING=0                 # for a plan or a clearance
uint8 DRIVING=1
uint8 ARRIVED=2
uint8 SOLVER_FAILED=3           # braking for this step
uint8 ASTRAY=4                  # further from its path than the margin; stopping
uint8 BAD_STATE=5               # the state is stale, unusable or out of reach; stopping
uint8 phase

uint64 epoch                    # the newest planner that it has heard
uint64 sequence                 # that planner's newest clearance
uint32 trip
float64 clearance               # the grant that it holds; -inf for none
bool halted                     # by an emergency stop
bool handed_back                # it stands, and has cut its grant down to where it is

float64 progress
float64 reference_speed
float64 lateral_error
float64 solve_time              # seconds; 0 when the vehicle stands and nothing was solved
bool guarded                    # the last check had to brake for the clearance

float64[] predicted_x           # the NMPC's predicted rear-axle positions
float64[] predicted_y

# A tracker that leaves `visit` at 0 says none of the following.
uint64 planner                  # as in the newest clearance
uint64 visit                    # a new number each time that it begins again with no grant
uint32 proposed                 # checksum of a new trip that it has not taken yet; 0 for none

uint8 ON_ROAD=0
uint8 OUTSIDE=1
uint8 LEFT=2
uint8 IN_DOUBT=3                # it cannot trust the vehicle's state; `progress` is reckoned
uint8 LAP_UNKNOWN=4             # its path passes this place more than once; `progress` is a guess
uint8 whereabouts

float64 passed                  # how far it has surely come. Only this frees ground for others

# Why the vehicle stands. This is for people to read: nothing drives by it.
uint8 REASON_NONE=0             # it drives, or has arrived
uint8 REASON_GIVES_WAY=1        # the passing order puts `waits_for` first
uint8 REASON_OBSTRUCTED=2       # `waits_for` is in its way, and has no place in the order
uint8 REASON_NO_PLACE=3         # it is yet to be let into the order
uint8 REASON_NO_PLAN=4          # no order has room for it
uint8 REASON_PLANNER_WAITS=5    # the planner has no plan yet, or must first hear `waits_for`
uint8 REASON_NO_PLANNER=6       # no clearance comes
uint8 REASON_EMERGENCY_STOP=7
uint8 REASON_RECALLED=8         # it stops to hand its grant back
uint8 REASON_NEW_PATH=9         # it cannot take the trip that was proposed
uint8 REASON_BY_PLAN=10         # the plan has it stand
uint8 REASON_STALLED=11         # it did not move when told to
uint8 REASON_SILENT=12          # nothing comes from it; only others can say this
uint8 REASON_BAD_STATE=13       # its state is unusable, or out of reach
uint8 REASON_ASTRAY=14
uint8 REASON_DOUBLED=15         # two vehicles have its id
uint8 REASON_SOLVER_FAILED=16
uint8 REASON_OBJECT=17          # the object `waits_for` is in its way, or may be
uint8 REASON_SENSOR_SILENT=18   # the sensor `waits_for` watches the ground ahead
uint8 reason
string waits_for                # the id of another vehicle, an object or a sensor; or empty

# Empty, unless it drives or proposes a way back to the announced trip. Then: that trip's checksum,
# the progress on it, and the x, y, yaw and steering angle from which the way begins.
float64[] way_back

float64 sure_speed              # the least that it had at `passed`; with 0, nobody counts on it
bool counts_on_momentum         # a part of `clearance` has yet to open
bool slowed_too_hard            # harder than its hardest_decel, at some time
