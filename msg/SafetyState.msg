# The supervisor's state and its cause. Latched; sent on every change. No field has a unit.

# stamp: when the state began, on the sensors' clock. frame_id: unused.
std_msgs/Header header

uint8 SAFETY_DISARMED=0
uint8 SAFETY_ACTIVE=1
uint8 SAFETY_INHIBITED=2  # clears by itself after clean gait
uint8 SAFETY_FAULT=3      # latched until reset
# Never invalid.
uint8 safety

uint8 POSTURE_INITIAL=0
uint8 POSTURE_LEFT_STRIKE=1
uint8 POSTURE_RIGHT_STRIKE=2
# Which foot struck last. Never invalid.
uint8 posture

# The name of the check or request that caused the state, for programs. Empty: none.
string cause

# The cause in plain words, for people. Empty: none.
string detail
