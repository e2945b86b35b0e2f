"""Statistics of a centre of pressure, after Table 3 of D'Arco, Wang and Zheng (2025)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from exogait_analysis.clinical.parameters import Scale
from exogait_analysis.clinical.signals import Floats, Indices

_OUTSIDE_SHARE = 0.05
# The 95 % point of the chi-squared distribution with two degrees of freedom.
CHI_SQUARED_95 = -2 * math.log(_OUTSIDE_SHARE)
LEAST_POINTS = 3
CM_PER_M = 100.0


@dataclass(frozen=True)
class CopPath:
    """Under an insole: ahead of the heel's edge and medial of the centre line. On a plate: ahead and left."""

    times_s: Floats
    ap: Floats
    ml: Floats
    ap_scale: Scale
    ml_scale: Scale

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice | Indices) -> "CopPath":
        return replace(self, times_s=self.times_s[rows], ap=self.ap[rows], ml=self.ml[rows])

    @property
    def is_planar(self) -> bool:
        """Whether both axes have one unit, as distances, areas and angles need."""
        return self.ap_scale is self.ml_scale


def cop_statistics(path: CopPath) -> dict[str, float]:
    count = len(path)
    if count < LEAST_POINTS:
        return {}
    mean_ap, mean_ml = float(path.ap.mean()), float(path.ml.mean())
    values = {
        f"cop_ap_mean_{path.ap_scale}": mean_ap,
        f"cop_ap_range_{path.ap_scale}": float(np.ptp(path.ap)),
        f"cop_ml_mean_{path.ml_scale}": mean_ml,
        f"cop_ml_range_{path.ml_scale}": float(np.ptp(path.ml)),
    }
    if not path.is_planar:
        return values
    ap, ml, scale = path.ap - mean_ap, path.ml - mean_ml, path.ap_scale
    sum_ap, sum_ml, sum_both = float(ap @ ap), float(ml @ ml), float(ap @ ml)
    deviation = math.sqrt((sum_ap + sum_ml) / count)
    root_determinant = math.sqrt(max(0.0, sum_ap * sum_ml - sum_both**2)) / (count - 1)
    values[f"planar_deviation_{scale}"] = deviation
    values[f"planar_deviation_about_origin_{scale}"] = math.hypot(deviation, mean_ap, mean_ml)
    values[f"ellipse_area_{scale}2"] = math.pi * root_determinant * CHI_SQUARED_95
    if not math.isclose(deviation, 0, abs_tol=1e-9):  # a point has no direction
        values["sway_direction_deg"] = abs(math.degrees(math.atan2(2 * sum_both, sum_ap - sum_ml))) / 2
    return values


def sway_statistics(path: CopPath) -> dict[str, float]:
    """Those of `cop_statistics`, and what posturography adds."""
    values = cop_statistics(path)
    if values and path.is_planar:
        count, scale = len(path), path.ap_scale
        length = float(np.hypot(np.diff(path.ap), np.diff(path.ml)).sum())
        values[f"cop_path_{scale}"] = length
        values[f"cop_speed_{scale}_per_s"] = length / float(path.times_s[-1] - path.times_s[0])
        # The F distribution with 2 and m degrees of freedom has its quantiles in closed form.
        freedom = count - 2
        f_95 = freedom / 2 * (_OUTSIDE_SHARE ** (-2 / freedom) - 1)
        factor = f_95 * 2 * (count - 1) * (count + 1) / (count * freedom)
        values[f"prediction_ellipse_area_{scale}2"] = (
            values[f"ellipse_area_{scale}2"] * factor / CHI_SQUARED_95
        )
    return values
