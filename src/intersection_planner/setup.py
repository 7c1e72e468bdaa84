from setuptools import find_packages, setup

NAME = "intersection_planner"

setup(
    name=NAME,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", ["launch/planner.launch.py"]),
    ],
    entry_points={
        "console_scripts": [
            "planner = intersection_planner.ros.node:main",
            "autoware_relay = intersection_planner.ros.autoware_relay:main",
        ]
    },
)
