# What a tracker is doing, and the clearance that it holds.
std_msgs/Header header

uint8 WAITING=0                 # for a plan or a clearance
uint8 DRIVING=1
uint8 ARRIVED=2
uint8 SOLVER_FAILED=3           # braking for this step
uint8 ASTRAY=4                  # further from its path than the margin; stopping
uint8 BAD_STATE=5               # the state is stale, not finite or in another frame; stopping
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
