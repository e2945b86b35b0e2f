"""The profile as node parameters: which one is used, and the settings of it that change at run time."""

import dataclasses
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.parameter import Parameter

from exogait_core.errors import InputError
from exogait_core.profile import DEFAULT_PROFILE, Profile, load_profile
from exogait_core.settings import dump_settings, load_settings
from exogait_node.graph_node import GraphNode


def profile_parameter(node: GraphNode) -> Profile:
    return load_profile(node.parameter("profile", DEFAULT_PROFILE, "A shipped profile's name, or a file."))


def expose_settings(node: GraphNode, owner: Any, group: str, why_locked: Callable[[], str] = str) -> None:
    """Makes each field of the dataclass `owner.<group>` a parameter `<group>.<field>`.

    A change is checked as the file is, and refused whole while `why_locked` gives a reason.
    """
    prefix = f"{group}."

    def changes(parameters: list[Parameter]) -> dict[str, Any]:
        return {p.name.removeprefix(prefix): p.value for p in parameters if p.name.startswith(prefix)}

    def changed(parameters: list[Parameter]) -> Any:
        settings = getattr(owner, group)
        return load_settings(
            type(settings), dump_settings(settings) | changes(parameters), "parameter", group
        )

    def check(parameters: list[Parameter]) -> SetParametersResult:
        reason = why_locked() if changes(parameters) else ""
        try:
            changed(parameters)
        except InputError as error:
            reason = str(error)
        return SetParametersResult(successful=not reason, reason=reason)

    def apply(parameters: list[Parameter]) -> None:
        setattr(owner, group, changed(parameters))

    values, declared = dump_settings(getattr(owner, group)), []
    for field in dataclasses.fields(getattr(owner, group)):
        if field.name in values:
            descriptor = ParameterDescriptor(description=field.metadata.get("doc", ""), dynamic_typing=True)
            declared.append(node.declare_parameter(prefix + field.name, values[field.name], descriptor))
    apply(declared)
    node.add_on_set_parameters_callback(check)
    node.add_post_set_parameters_callback(apply)
