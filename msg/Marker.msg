# A note on a moment of a recording.

# stamp: the moment, on the sensors' clock. frame_id: unused.
std_msgs/Header header

# Free text, never interpreted. May be empty.
string text
