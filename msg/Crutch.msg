# One sample of an instrumented crutch.

# stamp: when the sample was taken. frame_id: the stream's name in the rig.
std_msgs/Header header

# False when the force was lost or rejected; no other field then has meaning.
bool valid

# Force along the shaft in newtons; compression is positive.
float64 axial_force_n

# That force as it acts on the wearer, in newtons: up, forward and to the left. NaN: no orientation.
float64 vertical_force_n
float64 anteroposterior_force_n
float64 mediolateral_force_n

# True while the tip bears load. Invalid only with `valid`.
bool in_contact

# Lean of the shaft from vertical in radians; positive with the handle ahead of the tip, and with the
# handle left of the tip. NaN: no orientation.
float64 forward_lean_rad
float64 leftward_lean_rad
