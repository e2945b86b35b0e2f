"""A model's description and scores as text."""

from exogait_estimators.svm_lstm.model import Model, Scores

_TITLES = {
    "motion_state": "Motion state, over all labelled ticks (unknown counts as wrong)",
    "other_activity": "Other activities, which should give unknown",
    "gait_phase": "Gait phase in level walking, against rule-derived or recorded events",
}


def summary_lines(model: Model) -> list[str]:
    header, data = model.header, model.header.training
    lines = [
        f"Form {header.form}, {header.rate_hz:g} Hz, {len(model.svm.support_vectors)} support vectors, "
        f"IMUs on {', '.join(header.sensors)}.",
        f"People: {len(data.people)}. Recordings: {len(data.recordings)}.",
    ]
    for kind, seconds in (("Real", data.real_s), ("Simulated", data.simulated_s)):
        if seconds:
            lines.append(f"{kind} data: {', '.join(f'{name} {s:.0f} s' for name, s in seconds.items())}.")
    if model.lstm is None:
        lines.append("No foot IMUs or events of both legs: the model gives modes, but no events or phases.")
    if not header.scores:
        lines.append("Not validated: that takes two people or more, and --folds of 2 or more.")
    source = "" if data.real_s else ", simulated"
    for task, scores in header.scores.items():
        lines += [
            "",
            f"{_TITLES.get(task, task)}; {data.folds} folds by person{source}:",
            *_score_lines(scores),
        ]
    return lines


def _score_lines(scores: Scores) -> list[str]:
    by_person = ", ".join(
        f"{person} {100 * share:.1f}" for person, share in scores.accuracy_by_person.items()
    )
    corner = "true \\ answer"
    width = max(map(len, (corner, *scores.classes)))
    rows = [(corner, scores.classes)] + [
        (name, tuple(map(str, counts)))
        for name, counts in zip(scores.classes, scores.confusion, strict=True)
        if any(counts)
    ]
    widths = [max(len(cells[column]) for _, cells in rows) for column in range(len(scores.classes))]
    return [
        f"  accuracy {100 * scores.accuracy:.1f} %, macro F1 {scores.macro_f1:.3f}, MCC {scores.mcc:.3f}",
        f"  by person, %: {by_person}",
        *(f"  {name:{width}}  {'  '.join(map(str.rjust, cells, widths))}" for name, cells in rows),
    ]
