from setuptools import find_packages, setup

PACKAGE = "exogait_insole_driver"

setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},  # has colcon test use pytest
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "insole_driver = exogait_insole_driver.node:main",
            "trigger = exogait_insole_driver.trigger_node:main",
        ]
    },
)
