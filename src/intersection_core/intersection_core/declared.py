"""Give a message's fields the types that it declares, on which compiled code insists.

Callers may write 1 or NumPy's true for `True`, or a list for a tuple. Any number serves as a float.
"""

from typing import Any, Final, get_origin, get_type_hints

from intersection_core.messages import Clearance, TrackerStatus, VehicleState


class _Fields:
    def __init__(self, kind: Any) -> None:
        types = [get_origin(hint) or hint for hint in get_type_hints(kind).values()]
        self._kind = kind
        self._checked = [(k, each) for k, each in enumerate(types) if each is not float]

    def declared(self, message: Any) -> Any:
        for k, each in self._checked:
            if type(message[k]) is not each:
                values = list(message)
                for k, each in self._checked:
                    values[k] = each(values[k])
                return self._kind._make(values)
        return message


_STATE: Final = _Fields(VehicleState)
_CLEARANCE: Final = _Fields(Clearance)
_STATUS: Final = _Fields(TrackerStatus)


def declared_state(state: object) -> VehicleState:
    checked: VehicleState = _STATE.declared(state)
    return checked


def declared_clearance(clearance: object) -> Clearance:
    checked: Clearance = _CLEARANCE.declared(clearance)
    return checked


def declared_status(status: object) -> TrackerStatus:
    checked: TrackerStatus = _STATUS.declared(status)
    return checked
