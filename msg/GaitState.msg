# The estimator's answer to one frame.

# The frame itself. Its header is this message's time. Carrying it spares later stages a second subscription.
Frame frame

# Each leg; see LegState for what marks it unknown.
LegState left
LegState right

uint8 MODE_UNKNOWN=0
uint8 MODE_STANDING=1
uint8 MODE_WALKING=2  # terrain unknown
uint8 MODE_LEVEL=3
uint8 MODE_STAIRS_UP=4
uint8 MODE_STAIRS_DOWN=5
uint8 MODE_SLOPE_UP=6
uint8 MODE_SLOPE_DOWN=7
uint8 MODE_TURN_LEFT=8
uint8 MODE_TURN_RIGHT=9
uint8 MODE_STEER_LEFT=10
uint8 MODE_STEER_RIGHT=11
# What the wearer is doing. No unit. MODE_UNKNOWN: the estimator is unsure.
uint8 mode

# The events that became known in this frame; usually empty.
GaitEvent[] events
