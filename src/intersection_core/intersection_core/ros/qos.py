"""Quality of service for each kind of topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Both ends of a topic whose last message a late joiner needs."""

ROSTER = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Both ends of /vehicles, where one publisher may speak for many vehicles."""

STREAM = QoSProfile(depth=20)
"""Publishers of per-step topics. Reliable, so that a recorder can have every message."""

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Subscribers to per-step topics: a resent message would be stale. Matches any publisher."""

RECENT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Subscribers that log or relay a per-step topic, and so want every message that arrives."""

MANY_RECENT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
"""The same, where several publishers share the topic."""
