"""Play the scripts of a range of seeds, and print a line of JSON for each.

    python -m harness.protocol.search FIRST END [--contact-only] [--until-found] [--shoved]

A failure's line holds its script, cut down to the events that it needs.
"""

import argparse
import json

from harness.protocol.script import drawn, play, shortened


def outcome(seed, contact_only=False, shoved=False):
    script = drawn(seed, shoved)
    violation, steps = play(script, contact_only)
    result = {"seed": seed, "steps": steps}
    if violation and (violation.kind == "contact" or not contact_only):
        script = shortened(script, violation.kind, contact_only)
        violation = play(script, contact_only)[0]
        result |= {"kind": violation.kind, "what": str(violation), "script": script}
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("first", type=int)
    parser.add_argument("end", type=int)
    parser.add_argument("--contact-only", action="store_true")
    parser.add_argument("--until-found", action="store_true")
    parser.add_argument("--shoved", action="store_true", help="a car also slides off its path")
    arguments = parser.parse_args()
    for seed in range(arguments.first, arguments.end):
        result = outcome(seed, arguments.contact_only, arguments.shoved)
        print(json.dumps(result), flush=True)
        if arguments.until_found and "kind" in result:
            break
