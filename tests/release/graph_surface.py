"""The parameters, topics and services of running nodes, in the form of surface.yaml."""

from scenario_sim.deployment import Process
from tests.release.declared_surface import executables
from tests.release.python_surface import CAR

# Each executable's node, and the parameters without which it cannot start.
GROUPS = {
    "fleet": {
        "intersection_planner planner": ("/planner", {}),
        "nmpc_tracker tracker": ("/car_10/tracker", {}),
        "nmpc_tracker bridge": ("/car_10/bridge", CAR | {"path": "[[0, 0], [20, 0]]"}),
        "scenario_sim visualiser": ("/visualiser", {}),
        "scenario_sim recorder": ("/recorder", {}),
    },
    "simulation": {
        "scenario_sim simulator": ("/simulator", {}),
        "nmpc_tracker tracker_host": ("/tracker_host", {}),
        "scenario_sim network": ("/network", {"scenario": "twenty_vehicles"}),
    },
}


def start(graph, group):
    for label, (node, parameters) in GROUPS[group].items():
        package, executable = label.split()
        graph.start(
            Process(
                package=package,
                executable=executable,
                module=executables()[label].partition(":")[0],
                namespace=node.rpartition("/")[0].strip("/"),
                parameters={"use_sim_time": False} | parameters,
            )
        )


def parameters(graph, node, given):
    from rcl_interfaces.srv import GetParameters, ListParameters
    from rclpy.parameter import parameter_value_to_python

    listed = graph.call(ListParameters, f"{node}/list_parameters", ListParameters.Request())
    names = listed.result.names
    got = graph.call(GetParameters, f"{node}/get_parameters", GetParameters.Request(names=names))
    values = dict(zip(names, map(parameter_value_to_python, got.values), strict=True))
    return {name: "(given)" if name in given else value for name, value in values.items()}


def endpoints(graph, node):
    """As far as they have been discovered."""
    namespace, _, name = node.rpartition("/")
    owner, watcher = (name, namespace or "/"), graph.node
    if owner not in watcher.get_node_names_and_namespaces():
        return {}

    def topics(listed, ends_of):
        return {
            topic: f"{end.topic_type} {end.qos_profile.reliability.name.lower()} "
            + end.qos_profile.durability.name.lower()
            for topic, _ in listed(*owner)
            for end in ends_of(topic)
            if (end.node_name, end.node_namespace) == owner
        }

    services = watcher.get_service_names_and_types_by_node(*owner)
    return {
        "publishes": topics(
            watcher.get_publisher_names_and_types_by_node, watcher.get_publishers_info_by_topic
        ),
        "subscribes": topics(
            watcher.get_subscriber_names_and_types_by_node, watcher.get_subscriptions_info_by_topic
        ),
        "serves": {service: kinds[0] for service, kinds in services},
    }
