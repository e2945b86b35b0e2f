import subprocess
import sys

from support.data import ROOT
from support.playback import simulated_bag
from support.results import exogait, rows_of

EXAMPLE = ROOT / "examples" / "my_lab"


def test_the_example_package_plugs_in_an_estimator_and_a_control_law(tmp_path, monkeypatch):
    install = [
        "install",
        "--quiet",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
    ]
    subprocess.run([sys.executable, "-m", "pip", *install, EXAMPLE], check=True, timeout=100)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=":")

    bag = simulated_bag(tmp_path / "bag")
    exogait(
        "replay", bag, "--estimator", "threshold", "--profile", EXAMPLE / "profile.yaml", "--out", tmp_path
    )

    timeline = rows_of(tmp_path / "timeline.csv")
    assert {row["left_phase"] for row in timeline} == {"stance", "swing"}
    assert max(float(row["left_assist"]) for row in timeline) == 0.3
