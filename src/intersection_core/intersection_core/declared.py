"""Give a message's fields the types that it declares, on which compiled code insists.

Callers may write 1 or NumPy's true for `True`, or a list for a tuple. Any number serves as a float.
"""

from typing import Any, Final, get_origin, get_type_hints

from intersection_core.messages import Clearance, TrackerStatus, VehicleState


class _Fields:
    def __init__(self, kind: Any) -> None:
        types = [get_origin(hint) or hint for hint in get_type_hints(kind).values()]
        self._kind = kind
        self._places = [k for k, each in enumerate(types) if each is not float]
        self._types = [types[k] for k in self._places]

    def declared(self, message: tuple[Any, ...]) -> Any:
        for k in range(len(self._types)):
            if type(message[self._places[k]]) is not self._types[k]:
                values = list(message)
                for place, each in zip(self._places, self._types, strict=True):
                    values[place] = each(values[place])
                return self._kind._make(values)
        return message


_STATE: Final = _Fields(VehicleState)
_CLEARANCE: Final = _Fields(Clearance)
_STATUS: Final = _Fields(TrackerStatus)


def declared_state(state: VehicleState) -> VehicleState:
    checked: VehicleState = _STATE.declared(state)
    return checked


def declared_clearance(clearance: Clearance) -> Clearance:
    checked: Clearance = _CLEARANCE.declared(clearance)
    return checked


def declared_status(status: TrackerStatus) -> TrackerStatus:
    checked: TrackerStatus = _STATUS.declared(status)
    return checked
