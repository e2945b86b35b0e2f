# What the recorder is doing. Latched.

# stamp: the recorder's ROS clock. frame_id: unused.
std_msgs/Header header

# True while a bag is being written.
bool recording

# The name of the current or last recording. Empty: there has been none.
string name

# Its length so far in seconds, and the count of its messages. 0 before the first message.
float64 duration_s
uint64 message_count

# Why it ended early or lost data, in plain words. Empty: nothing went wrong.
string problem
