# What the simulated exoskeleton is doing. Every value is always valid.

# stamp: the simulator's ROS clock. frame_id: unused.
std_msgs/Header header

# True while it has no command that is still valid.
bool command_expired

# True while an exosuit is slack, or a rigid exoskeleton holds its safe posture.
bool in_safe_state

# The pull that it applies, in newtons.
float64 left_force_n
float64 right_force_n

uint8 STEP_NONE=0
uint8 STEP_LEFT=1
uint8 STEP_RIGHT=2
# The leg of the last step that it accepted. No unit.
uint8 step

# Counts the steps that it accepted.
uint32 step_count

# The factors on joint gains and step speed in use; 1 is its own setting.
float64 support_multiplier
float64 speed_scale
