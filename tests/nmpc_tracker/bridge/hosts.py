"""Two network namespaces on one cable, with no route to anywhere else.

Only open files and the processes inside keep them alive, so not even a killed test leaves one.
"""

import contextlib
import ctypes
import json
import os
import shutil
import subprocess
import sys

import pytest

_CLONE_NEWNET = 0x40000000
_OWN_NAMESPACE = "/proc/thread-self/ns/net"
_TOOL_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])


def _libc(function, *arguments):
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


@contextlib.contextmanager
def _elsewhere(*call):
    with open(_OWN_NAMESPACE) as home:
        _libc(*call)
        try:
            yield
        finally:
            _libc("setns", home.fileno(), _CLONE_NEWNET)


class Host:
    def __init__(self):
        with _elsewhere("unshare", _CLONE_NEWNET):
            self.namespace = os.open(_OWN_NAMESPACE, os.O_RDONLY)

    def entered(self):
        """Processes that start within this context run on the host."""
        return _elsewhere("setns", self.namespace, _CLONE_NEWNET)

    def run(self, tool, *words, text=None):
        command = [shutil.which(tool, path=_TOOL_PATH), *words]
        with self.entered():
            return subprocess.run(command, input=text, capture_output=True, text=True, check=True)

    def lose(self, percent):
        """Drop this share of the packets that arrive by the cable, unknown to their sender."""
        chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
        rules = f"""
            add table inet cable
            add counter inet cable lost
            add chain inet cable arriving {{ type filter hook prerouting priority 0; }}
            flush chain inet cable arriving
            add rule inet cable arriving iifname "cable" {chance} counter name lost drop
        """
        self.run("nft", "-f", "-", text=rules)

    def lost_packets(self):
        listing = self.run("nft", "--json", "list", "counter", "inet", "cable", "lost").stdout
        return json.loads(listing)["nftables"][-1]["counter"]["packets"]


@contextlib.contextmanager
def two_hosts():
    if sys.platform != "linux":
        pytest.skip("network namespaces exist only on Linux")
    for tool, package in (("ip", "iproute2"), ("nft", "nftables")):
        if not shutil.which(tool, path=_TOOL_PATH):
            pytest.skip(f"{package} is not installed")
    hosts = []
    try:
        try:
            hosts.extend(Host() for _ in range(2))
            _connect(*hosts)
        except OSError as error:
            pytest.skip(f"network namespaces cannot be made here (it takes root): {error}")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"this kernel cannot make or filter the link: {error.stderr.strip()}")
        yield hosts
    finally:
        for host in hosts:
            os.close(host.namespace)


def _connect(first, second):
    far_end = ("peer", "name", "cable", "netns", f"/proc/{os.getpid()}/fd/{second.namespace}")
    first.run("ip", "link", "add", "cable", "type", "veth", *far_end)
    for number, host in enumerate((first, second), start=1):
        host.run("ip", "address", "add", f"192.0.2.{number}/24", "dev", "cable")
        for device in ("lo", "cable"):
            host.run("ip", "link", "set", device, "up")
        host.run("ip", "route", "add", "224.0.0.0/4", "dev", "cable")
        host.lose(0)
