from setuptools import find_packages, setup

NAME = "intersection_analysis"

setup(
    name=NAME,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: ["py.typed", "report/assets/*", "bags/definitions/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/config", ["config/intersection.rviz"]),
    ],
    entry_points={
        "console_scripts": [
            "recorder = intersection_analysis.ros.recorder:main",
            "visualiser = intersection_analysis.ros.visualiser:main",
        ]
    },
)
