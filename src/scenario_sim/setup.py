from glob import glob

from setuptools import find_packages, setup

NAME = "scenario_sim"

setup(
    name=NAME,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", glob("launch/*.launch.py")),
        (f"share/{NAME}/config", glob("config/*")),
    ],
    entry_points={
        "console_scripts": [
            "intersection = scenario_sim.cli.main:main",
            "network = scenario_sim.nodes.network:main",
            "recorder = intersection_analysis.ros.recorder:main",
            "visualiser = intersection_analysis.ros.visualiser:main",
            "simulator = scenario_sim.nodes.simulator:main",
        ]
    },
)
