"""The five cluster centres, their names, and the JSON file that holds them."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from exogait_core.errors import InputError
from exogait_core.gait import Phase
from exogait_core.settings import dump_settings, load_settings

NAME = "fcm_fsm"
MODEL_VERSION = 1
DEFAULT_MODEL = Path(__file__).resolve().parents[1] / "models" / "fcm_fsm.json"

# In the order of a stride. Terminal stance includes pre-swing.
STATES = (Phase.INITIAL_CONTACT, Phase.LOADING_RESPONSE, Phase.MID_STANCE, Phase.TERMINAL_STANCE, Phase.SWING)

_MOST_FILE_BYTES = 1_000_000
_GREATEST_COORDINATE = 2.0

# The load on the back, middle and front of the foot, each from 0 to 1.
Point = tuple[float, float, float]


@dataclass(frozen=True)
class Provenance:
    recordings: tuple[str, ...]
    people: tuple[str, ...]
    strides: int
    simulated: bool
    credit: str = ""


@dataclass(frozen=True)
class FcmModel:
    centres: dict[str, Point]
    trained_on: Provenance

    def __post_init__(self) -> None:
        if set(self.centres) != set(STATES):
            raise ValueError(f"centres: expected one each for {', '.join(STATES)}")
        if not all(
            0 <= value <= _GREATEST_COORDINATE for centre in self.centres.values() for value in centre
        ):
            raise ValueError(f"centres: a coordinate is outside 0 to {_GREATEST_COORDINATE:g}")
        if len(set(self.centres.values())) < len(STATES):
            raise ValueError("centres: two are the same")
        if min(self.centres.values(), key=_size) != self.centres[Phase.SWING]:
            raise ValueError("centres: swing must be the one with the least load")


def name_clusters(centres: Iterable[Point]) -> dict[str, Point]:
    """The least loaded is swing. The others follow the load from heel to toe, or its rise if it stays put."""
    swing, *stances = sorted(centres, key=_size)
    stances.sort(key=lambda centre: round((centre[1] / 2 + centre[2]) / sum(centre), 2))
    return {state.value: centre for state, centre in zip(STATES, [*stances, swing], strict=True)}


def _size(centre: Point) -> float:
    return math.hypot(*centre)


def model_to_text(model: FcmModel) -> str:
    return json.dumps({"estimator": NAME, "version": MODEL_VERSION} | dump_settings(model), indent=1) + "\n"


def load_model(path: Path | None) -> FcmModel:
    """The shipped model if there is no path."""
    path = path or DEFAULT_MODEL
    foreign = f"{path}: not a model from `exogait train fcm`"
    try:
        if path.stat().st_size > _MOST_FILE_BYTES:
            raise InputError(f"{foreign}: over {_MOST_FILE_BYTES} bytes")
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{foreign}: line {error.lineno}: not valid JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{foreign}: not JSON text in UTF-8") from error
    if not isinstance(document, dict) or document.pop("estimator", None) != NAME:
        raise InputError(f"{foreign}: estimator: is not {NAME}")
    version = document.pop("version", None)
    if type(version) is not int or not 1 <= version <= MODEL_VERSION:
        raise InputError(f"{path}: version: this release reads up to {MODEL_VERSION}, not {version!r}")
    return load_settings(FcmModel, document, str(path))
