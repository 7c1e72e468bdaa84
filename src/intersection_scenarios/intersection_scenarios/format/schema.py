"""The JSON Schema of scenario files, for editors.

`python -m intersection_scenarios.format.schema > docs/scenario.schema.json` publishes it.
"""

import json

from intersection_scenarios.format import keys
from intersection_scenarios.format.kinds import Schema
from intersection_scenarios.format.records import record


def json_schema() -> Schema:
    # Through text, so that the caller's copy shares no part with the keys or with itself.
    schema: Schema = json.loads(json.dumps(record(keys.TOP).schema))
    schema["properties"]["faults"]["items"]["allOf"] = list(map(_fault_rule, keys.FAULTS))
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Intersection scenario",
        **schema,
        "anyOf": [{"required": ["vehicles"]}, {"required": ["flows"]}],
    }


def _fault_rule(kind: str) -> Schema:
    taken = keys.FAULTS[kind]
    rule: Schema = {"propertyNames": {"enum": list(taken)}}
    if "vehicle" in taken:
        rule["required"] = ["vehicle"]
    if needs := [{"required": [name]} for name, key in taken.items() if key.needed]:
        rule["anyOf"] = needs
    return {"if": {"properties": {"kind": {"const": kind}}}, "then": rule}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=2))
