"""What `make setup` runs. Each step is skipped when its inputs have not changed."""

import argparse
import fcntl
import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
SUMO = ("eclipse-sumo==1.28.0", "libsumo==1.28.0", "traci==1.28.0")
CP_SAT = "ortools==9.15.6755"
SYSTEM_ROS, ROS_WHEELS, NO_ROS = "system_ros", "ros_wheels", "no_ros"


def run(*command: str | Path) -> str:
    """Run quietly; the output matters only when the command fails."""
    words = [str(word) for word in command]
    done = subprocess.run(
        words, cwd=ROOT, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\nSet-up failed in: {shlex.join(words)}")
    return done.stdout.strip()


def run_in_workspace(*command: str | Path) -> None:
    run("bash", "-c", 'source tools/env.sh && exec "$@"', "bash", *command)


def step(title: str, inputs: Iterable[Path], output: Path, action: Callable[[], object]) -> None:
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for file in sorted(inputs):
        digest.update(str(file).encode() + file.read_bytes())
    stamp = VENV / "stamps" / title.replace(" ", "_")
    if output.exists() and stamp.exists() and stamp.read_text() == digest.hexdigest():
        return
    print(f"{title} ...", flush=True)
    stamp.unlink(missing_ok=True)
    action()
    stamp.parent.mkdir(exist_ok=True)
    stamp.write_text(digest.hexdigest())


def system_ros_prefix() -> Path | None:
    """The sourced ROS 2, or the one that an earlier set-up used."""
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    if (VENV / "origin").exists():
        prefixes.append((VENV / "origin").read_text().split("\n")[1])
    for prefix in map(Path, filter(None, prefixes)):
        if (prefix / "share" / "rclpy").is_dir() and (prefix / "setup.bash").is_file():
            return prefix
    return None


def refuse_old_ros(system_ros: Path | None) -> None:
    for distro in (os.environ.get("ROS_DISTRO"), system_ros and system_ros.name):
        if distro in ("dashing", "eloquent", "foxy", "galactic", "humble", "iron"):
            sys.exit(
                f"ROS 2 Jazzy is needed, and the one that is sourced is {distro}. In a shell that "
                "has sourced no ROS, make installs Jazzy into .venv and leaves yours alone."
            )


def wheels_exist() -> bool:
    return (platform.system(), platform.machine()) == ("Linux", "x86_64") and (
        sys.version_info < (3, 14)
    )


def install_system_packages(route: str) -> None:
    present = {"build-essential": bool(shutil.which("cc") and shutil.which("c++"))}
    probes = {
        "python3-venv": "import ensurepip",
        "python3-dev": "import os, sysconfig; os.stat(sysconfig.get_path('include') + '/Python.h')",
    }
    for package, code in probes.items():
        probe = subprocess.run([sys.executable, "-c", code], capture_output=True)
        present[package] = probe.returncode == 0
    if route != NO_ROS:
        present["cmake"] = bool(shutil.which("cmake"))
        present["libssl-dev"] = Path("/usr/include/openssl/ssl.h").exists()
    missing = [package for package, found in present.items() if not found]
    if not missing:
        return
    if not can_use_apt():
        sys.exit(
            "System packages are missing. On Debian or Ubuntu, run:\n"
            f"  sudo apt-get install {' '.join(missing)}\nand then run make again."
        )
    apt_install(missing)


def install_test_tools() -> None:
    """For the test across network namespaces, which only root can run."""
    tools = {"iproute2": "ip", "nftables": "nft"}
    missing = [package for package, tool in tools.items() if not shutil.which(tool)]
    if missing and can_use_apt():
        apt_install(missing)


def install_peers(*packages: str) -> None:
    """What tests and benchmarks compare with. No package that is installed changes version."""
    pins = VENV / "installed.txt"
    pins.write_text(run(PYTHON, "-m", "pip", "freeze", "--exclude-editable"))
    run(PYTHON, "-m", "pip", "install", "--constraint", pins, *packages)


def can_use_apt() -> bool:
    return os.geteuid() == 0 and bool(shutil.which("apt-get"))


def apt_install(packages: list[str]) -> None:
    print(f"Installing {', '.join(packages)} ...", flush=True)
    run("apt-get", "update")
    run("apt-get", "install", "-y", "--no-install-recommends", *packages)


def create_environment(route: str, system_ros: Path | None) -> None:
    """Start afresh if the checkout has moved or another ROS 2 has been sourced."""
    origin = f"{route}\n{system_ros or ''}\n{ROOT}"
    marker = VENV / "origin"
    if not (marker.exists() and marker.read_text() == origin and PYTHON.exists()):
        for folder in (VENV, ROOT / "build", ROOT / "install"):
            shutil.rmtree(folder, ignore_errors=True)
        run(sys.executable, "-m", "venv", *(["--system-site-packages"] if system_ros else []), VENV)
        marker.write_text(origin)
    lines = [f"source {shlex.quote(str(system_ros / 'setup.bash'))}"] if system_ros else []
    searched = {"PATH": VENV / "bin"}
    if route == ROS_WHEELS:
        searched |= {"AMENT_PREFIX_PATH": VENV, "CMAKE_PREFIX_PATH": VENV}
    if route == SYSTEM_ROS:
        # The system's `ros2 launch` runs on the system's Python, and imports our launch files.
        searched["PYTHONPATH"] = next(VENV.glob("lib/python*/site-packages"))
    for name, folder in searched.items():
        lines.append(f'export {name}={shlex.quote(str(folder))}"${{{name}:+:${name}}}"')
    lines.append('export ROS_AUTOMATIC_DISCOVERY_RANGE="${_range:-LOCALHOST}"; unset _range')
    # Read the user's choice first: sourcing a system ROS sets the variable to SUBNET.
    lines.insert(0, '_range="${ROS_AUTOMATIC_DISCOVERY_RANGE:-}"')
    (VENV / "ros_env.sh").write_text("\n".join(lines) + "\n")


def install_python_packages(requirements: Path) -> None:
    pip = (PYTHON, "-m", "pip", "install", "--no-deps")
    run(*pip, "-r", requirements)
    run(*pip, "--no-build-isolation", "--editable", ".")
    # The command must find the built messages without the user sourcing anything.
    (VENV / "bin" / "intersection").write_text(
        f"#!/usr/bin/env bash\nsource {shlex.quote(str(ROOT / 'tools' / 'env.sh'))}\n"
        f'exec {shlex.quote(str(PYTHON))} -m scenario_sim "$@"\n'
    )


def note_hidden_libraries() -> None:
    """Beside a system ROS, tools/env.sh puts ours ahead of the user's for every Python."""
    listing = ("-E", "-m", "pip", "list", "--format=freeze")
    ours = dict(re.findall(r"^(\S+)==(\S+)$", run(PYTHON, *listing, "--local").lower(), re.M))
    code = "import importlib.metadata as m\nfor d in m.distributions(): print(d.name, d.version)"
    base = run(PYTHON, "-c", "import sys; print(sys._base_executable)")
    theirs = re.findall(r"^(\S+) (\S+)$", run(base, "-E", "-c", code).lower(), re.M)
    hidden = {f"{name} {version}" for name, version in theirs if ours.get(name, version) != version}
    note = f"In a shell that sources tools/env.sh, .venv hides your {', '.join(sorted(hidden))}."
    (VENV / "hidden.txt").write_text(f"{note}\n" if hidden else "")
    if hidden:
        print(note)


def repoint_wheel_includes() -> None:
    """The wheels' CMake exports name include folders of the machine that built them."""
    code = "import numpy, sysconfig as s; print(s.get_path('include') + ';' + numpy.get_include())"
    includes = f'INTERFACE_INCLUDE_DIRECTORIES "{run(PYTHON, "-c", code)}"'
    for export in VENV.glob("share/*/cmake/*generator_pyExport.cmake"):
        text = export.read_text()
        repointed = re.sub(r'INTERFACE_INCLUDE_DIRECTORIES ".*"', lambda _: includes, text)
        if repointed != text:  # a fresh file date would make CMake start again
            export.write_text(repointed)


def colcon_build(folder: str) -> None:
    run_in_workspace(
        *(PYTHON, "-m", "colcon", "build", "--merge-install", "--symlink-install"),
        *("--base-paths", folder),
        *("--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={PYTHON}"),
    )


def build_missing_interfaces() -> None:
    """The wheels lack the packages in tools/interfaces. A system ROS 2 has the real ones."""
    repoint_wheel_includes()
    colcon_build("tools/interfaces")


def build_workspace() -> None:
    # colcon never removes the link to a launch or config file that was renamed or deleted.
    for link in ROOT.glob("install/share/*/*/*"):
        if link.is_symlink() and not link.exists():
            link.unlink()
    colcon_build("src")


def files(*patterns: str) -> list[Path]:
    return [file for pattern in patterns for file in ROOT.glob(pattern) if file.is_file()]


def compile_ahead() -> None:
    """Bytecode, kernels and the solver, so that no node waits for a compiler."""
    run(PYTHON, "-m", "compileall", "-q", "src")
    run_in_workspace(PYTHON, "-m", "scenario_sim.precompile")


def set_up() -> None:
    system_ros = system_ros_prefix()
    refuse_old_ros(system_ros)
    route = SYSTEM_ROS if system_ros else ROS_WHEELS if wheels_exist() else NO_ROS
    install_system_packages(route)
    create_environment(route, system_ros)
    requirements = ROOT / "tools" / "requirements" / f"{route}.txt"
    step(
        "Installing Python packages",
        [requirements, ROOT / "pyproject.toml"],
        VENV / "bin" / "intersection",
        lambda: install_python_packages(requirements),
    )
    if route == SYSTEM_ROS:
        step("Comparing libraries", [requirements], VENV / "hidden.txt", note_hidden_libraries)
    if route == ROS_WHEELS:
        step(
            "Building the interfaces that the wheels lack",
            [requirements, *files("tools/interfaces/**/*")],
            ROOT / "install" / "share" / "tf2_msgs",
            build_missing_interfaces,
        )
    if system_ros and not (system_ros / "share" / "ackermann_msgs").is_dir():
        print("The bridge and its tests need: sudo apt-get install ros-jazzy-ackermann-msgs")
    if route == NO_ROS:
        print(
            "ROS 2 was left out: its wheels exist for x86-64 Linux and Python 3.10 to 3.13 only.\n"
            "`intersection plan` and `run` work. For the rest, install ROS 2 Jazzy\n"
            "(https://docs.ros.org/en/jazzy/Installation.html), source it, and run make again."
        )
    else:
        described = files(
            "src/*/setup.*",
            "src/*/*.xml",
            "src/*/*.txt",
            "src/*/msg/*",
            "src/*/srv/*",
            "launch/*.py",
            "config/*",
        )
        step(
            "Building the ROS 2 packages",
            [requirements, *described],
            ROOT / "install" / "share" / "scenario_sim",
            build_workspace,
        )
    step("Compiling kernels", [requirements, *ROOT.glob("src/**/*.py")], VENV, compile_ahead)


def main() -> None:
    if sys.version_info < (3, 10):  # noqa: UP036  (this script runs before anything is installed)
        sys.exit("Python 3.10 or later is needed.")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--for-tests", action="store_true", help="also what only tests need")
    parser.add_argument("--for-benchmarks", action="store_true", help="also SUMO and CP-SAT")
    arguments = parser.parse_args()
    # The lock is on the checkout's folder, because set-up may delete any file that it made.
    checkout = os.open(ROOT, os.O_RDONLY)
    try:
        fcntl.flock(checkout, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print("Waiting for another set-up of this checkout ...", flush=True)
        fcntl.flock(checkout, fcntl.LOCK_EX)
    set_up()
    if arguments.for_tests:
        install_test_tools()
    if arguments.for_benchmarks or (arguments.for_tests and wheels_exist()):
        step("Installing SUMO", [], VENV / "bin" / "sumo", lambda: install_peers(*SUMO))
    if arguments.for_benchmarks:
        step("Installing CP-SAT", [], VENV, lambda: install_peers(CP_SAT))


if __name__ == "__main__":
    main()
