"""The speed targets, held against a benchmark's results."""

from typing import Any

_MOST_SOAK_GROWTH_MB = 5.0


def judge(results: dict[str, Any]) -> list[dict[str, Any]]:
    def against_relay(arrangement: str, figure: str) -> float:
        return round(results[arrangement][figure] / results["relay"][figure], 2)

    at_most = {
        "separate p50 / relay": (against_relay("separate", "p50_ms"), 1.25),
        "separate p99 / relay": (against_relay("separate", "p99_ms"), 2.0),
        "composed p50 / relay": (against_relay("composed", "p50_ms"), 0.5),
        "composed CPU / relay": (against_relay("composed", "cpu_cores"), 0.6),
        "composed memory, MB": (results["composed"]["memory_mb"], 200),
        "svm_lstm step, ms": (results["svm_lstm"]["step_ms"], 0.5),
    }
    for load in ("five_imus", "ferroelectrets"):
        at_most[f"{load}: frames lost"] = (results[load]["frames_lost"], 0)
        at_most[f"{load}: CPU, cores"] = (results[load]["cpu_cores"], 1)
    if soak := results.get("soak"):
        at_most["soak: memory growth, MB"] = (soak["memory_growth_mb"], _MOST_SOAK_GROWTH_MB)
        at_most["soak: commands in fault"] = (soak["commands"].get("fault", 0), 0)
    at_least = {
        **{f"offline replay, {rig} / real time": (speed, 50) for rig, speed in results["offline"].items()},
        "scikit-fuzzy / fuzzy step": (results["fuzzy"]["times_faster"], 200),
    }
    return [
        *(
            {"name": name, "value": v, "at_most": bound, "met": v <= bound}
            for name, (v, bound) in at_most.items()
        ),
        *(
            {"name": name, "value": v, "at_least": bound, "met": v >= bound}
            for name, (v, bound) in at_least.items()
        ),
    ]
