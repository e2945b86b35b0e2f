"""Which nodes make up a graph. The launch files and the command line both start exactly these."""

from dataclasses import dataclass, field
from typing import Any

from exogait_core.rig import load_rig


@dataclass(frozen=True)
class NodeSpec:
    """One process."""

    package: str
    executable: str
    module: str
    parameters: dict[str, Any] = field(default_factory=dict)
    # Started again when it dies.
    respawn: bool = False
    # Its normal end is the end of the graph.
    ends_graph: bool = False

    @property
    def node_names(self) -> list[str]:
        return list(STAGES) if self.executable == "pipeline" else [self.executable]


STAGES = {
    "sync": "exogait_sync",
    "estimator": "exogait_estimators",
    "controller": "exogait_control",
    "supervisor": "exogait_safety",
}


def driver_nodes(rig: str) -> list[NodeSpec]:
    """A driver for each kind of stream that has a device, and the trigger unit's if the rig has one."""
    loaded = load_rig(rig)
    kinds = dict.fromkeys(stream.kind for stream in loaded.streams.values() if stream.device is not None)
    parameters = {"rig": rig}
    nodes = [NodeSpec(f"exogait_{kind}_driver", f"{kind}_driver", "node", parameters, True) for kind in kinds]
    if loaded.trigger is not None:
        nodes.append(NodeSpec("exogait_insole_driver", "trigger", "trigger_node", parameters, True))
    return nodes


def stage_nodes(
    parameters: dict[str, Any], *, composed: bool = False, respawn: bool = False
) -> list[NodeSpec]:
    """Sync, estimator, controller and supervisor. Each takes the parameters that it declares."""
    if composed:
        return [NodeSpec("exogait_bringup", "pipeline", "composed", parameters, respawn)]
    return [NodeSpec(package, name, "node", parameters, respawn) for name, package in STAGES.items()]
