"""Every QoS profile of the graph, after REP 2003."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Reliable, as ROS's default is, so that any subscriber can connect.
PUBLISHER = QoSProfile(depth=10, reliability=ReliabilityPolicy.RELIABLE)

# Best effort, as sensor data: it accepts any publisher and can never hold one up. The queue is deeper
# than the stock profile's 5, because a message dropped in a short stall may be the one with a gait event.
SUBSCRIBER = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)

# For a reader that only wants the present value.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)

# For a recorder, which may wait on a disk for seconds.
RECORDER = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)

# For states: a late subscriber gets the last one.
LATCHED = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)

# For a subscriber that must see every change of such a state.
LATCHED_HISTORY = QoSProfile(
    depth=100, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
