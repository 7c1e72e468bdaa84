import subprocess
import sys

STUCK = """
import ctypes, os, signal
from rclpy.node import Node
from intersection_core.ros import spin

class Stuck(Node):
    def __init__(self):
        super().__init__("stuck")
        os.kill(os.getpid(), signal.SIGTERM)

    def destroy_node(self):
        ctypes.PyDLL(None).sleep(600)  # keeps the interpreter's lock

spin._CLOSING_DEADLINE = 2.0
spin.spin_node(Stuck)
"""


def test_a_node_that_hangs_in_native_code_while_closing_still_ends(ros_domain):
    done = subprocess.run([sys.executable, "-c", STUCK], capture_output=True, text=True, timeout=30)
    assert done.returncode == 1
    assert "Timeout" in done.stderr
