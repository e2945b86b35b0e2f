"""The four stages in one process, joined by direct calls. Topics, services and parameters stay the same."""

from exogait_control.node import ControllerNode
from exogait_estimators.node import EstimatorNode
from exogait_node.graph_node import GraphNode
from exogait_node.runner import run_nodes
from exogait_safety.node import SupervisorNode
from exogait_sync.node import SyncNode


def build_nodes() -> list[GraphNode]:
    sync = SyncNode()
    estimator = EstimatorNode(sync.outlet)
    controller = ControllerNode(estimator.outlet)
    return [sync, estimator, controller, SupervisorNode(controller.outlet)]


def main() -> None:
    run_nodes(build_nodes)


if __name__ == "__main__":
    main()
