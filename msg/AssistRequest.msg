# What the controller asks for. Only the supervisor acts on it. A value that is not finite is invalid.

# The estimate that this request answers, with its frame and time.
GaitState gait

# Pull on each leg, as a share of the profile's limit: 0 (none, or the slack offset) to 1.
float64 left_assist
float64 right_assist

uint8 STEP_NONE=0
uint8 STEP_LEFT=1
uint8 STEP_RIGHT=2
# The leg that a rigid exoskeleton should step with. No unit.
uint8 step

# Factor on a rigid exoskeleton's joint gains; 1 is its own setting.
float64 support_multiplier

# Factor on its step speed; 1 is its own setting.
float64 speed_scale
