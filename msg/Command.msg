# What the exoskeleton may do. The supervisor is the only publisher, and every value is finite.
# The whole command is invalid once it has expired: the drive must then go to its safe state by itself.

# stamp: the time of the frame answered, on the sensors' clock. frame_id: unused.
std_msgs/Header header

# The sequence number of that frame. 0: the supervisor's own timer sent this command.
uint64 frame_sequence

# The expiry, twice: as a time on the supervisor's ROS clock, and in seconds from receipt for a drive
# that does not share that clock.
builtin_interfaces/Time valid_until
float64 valid_for_s

uint8 SAFETY_DISARMED=0
uint8 SAFETY_ACTIVE=1
uint8 SAFETY_INHIBITED=2  # clears by itself after clean gait
uint8 SAFETY_FAULT=3      # latched until reset
# The supervisor's state. No unit.
uint8 safety

# Pull on each leg, as a share of the profile's limit: 0 (none, or the slack offset) to 1.
float64 left_assist
float64 right_assist

# The same pull in newtons, slack offset included.
float64 left_force_n
float64 right_force_n

uint8 STEP_NONE=0
uint8 STEP_LEFT=1
uint8 STEP_RIGHT=2
# The leg whose step is granted. No unit.
uint8 step

# Counts granted steps. A grant is repeated in several commands: take one step for each new count.
uint32 step_count

# Factors on a rigid exoskeleton's joint gains and step speed; 1 is its own setting.
float64 support_multiplier
float64 speed_scale

# True asks a rigid exoskeleton to start no step and to hold, or move to, its safe posture.
bool safe_posture
