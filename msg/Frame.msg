# Every stream of the rig at one moment. The arrays are flat because nested messages are slow in Python.
# All arrays but `rows` have one entry a stream.

# stamp: the frame's time on the sensors' clock; it rises strictly within an epoch. frame_id: unused.
std_msgs/Header header

# Counts frames from 1 since the sync node started. A gap is a lost frame. Never invalid.
uint64 sequence

# Counts jumps of the clock. When it changes, consumers forget their history. Never invalid.
uint32 epoch

# The streams' names in the rig.
string[] streams

uint8 STATUS_NEVER=0    # nothing received yet
uint8 STATUS_VALID=1
uint8 STATUS_INVALID=2  # the newest sample is marked invalid or is not finite
uint8 STATUS_STALE=3    # the newest sample is older than the stream's timeout
# Whether the stream's newest sample may be used. No unit.
uint8[] status

# Frame time minus the time of the newest sample, in seconds. Infinite: nothing received yet.
float64[] age_s

# How many samples arrived since the previous frame. With 0, `rows` repeats the newest sample.
uint16[] new_counts

# How many values a sample has. 0: nothing received yet, and the stream has no row.
uint16[] widths

# Stream after stream, max(1, new_count) rows, oldest first. A row is the sample's time in seconds,
# 1 if it is valid or 0 if not, then its values. NaN: the sensor does not give that value.
#   insole         the cell loads, as in Insole
#   crutch         axial, vertical, anteroposterior, mediolateral force (N), contact (0 or 1),
#                  forward lean, leftward lean (rad)
#   imu            acceleration x y z (m/s^2), angular velocity x y z (rad/s), orientation x y z w
#   ferroelectret  heel, lateral, medial, toe (V), clipped mask, trigger edge
float64[] rows
