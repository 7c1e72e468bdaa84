"""Add a bag's objects to its recording, and say how far the verdict covers them."""

from dataclasses import replace

import numpy as np

from intersection_analysis.bags.encounters import object_figures, without_vehicles
from intersection_analysis.bags.sightings import surroundings_of
from intersection_analysis.bags.topics import BagTopics
from intersection_analysis.recording import Recording
from intersection_analysis.verdict.summary import verdict
from intersection_core import topics
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.reasons import Reason

_START_AND_END = 1.0  # seconds that a whole recording may lack, as its topics begin and end apart


def with_objects(recording: Recording, found: BagTopics, origin: float) -> Recording:
    topic = topics.KEPT_FREE if found.sightings.get(topics.KEPT_FREE) else topics.OBJECTS
    if not (sightings := found.sightings.get(topic)):
        reasons = {status.reason for visit in found.visits for status in visit.statuses}
        if found.sightings or reasons & {Reason.OBJECT, Reason.SENSOR_SILENT}:
            return _in_doubt(
                recording,
                "There was a sensor, but the bag has no usable /kept_free or /objects. "
                "Contacts with objects are not judged.",
            )
        return recording
    trips, tracks = recording.trips, recording.tracks
    around, unheard = surroundings_of(sightings, origin, found.clock_offset, recording.steps)
    if topic == topics.OBJECTS:
        around = around._replace(objects=without_vehicles(around.objects, trips, tracks))
    figures = object_figures(around, trips, tracks)
    notes = [
        f"Objects are those on {topic}, so their gaps, waits and contacts are as measured. "
        "Any that is missing there is not judged."
    ]
    if unusable := sum(seen.unusable for seen in sightings):
        notes.append(f"Passed over {unusable} objects on {topic}, as their places are not finite.")
    if (seconds := unheard * CONTROL_PERIOD) > _START_AND_END:
        notes.append(f"For {seconds:.1f} s the bag has no {topic}, so no objects are judged then.")
    for ground in around.unwatched:
        seconds = np.diff(ground.spells).sum() * CONTROL_PERIOD
        notes.append(f"The sensor {ground.id!r} was silent for {seconds:.1f} s.")
    recording = replace(
        recording,
        summary=recording.summary | figures,
        notes=(*recording.notes, *notes),
        surroundings=around,
    )
    if contacts := figures["measured_contacts"]:
        first = contacts[0]
        more = f", the first of {len(contacts)} such contacts" if contacts[1:] else ""
        return _in_doubt(
            recording,
            f"As measured, {first['vehicle']} touched {first['object']} at {first['time']:.1f} s "
            f"while moving{more}. A bag does not tell whether that was so, or could be avoided.",
        )
    return recording


def _in_doubt(recording: Recording, why: str) -> Recording:
    """A failure stays one."""
    doubt = {} if verdict(recording.summary) == "FAILED" else {"ok": False, "unverified": True}
    return replace(recording, summary=recording.summary | doubt, notes=(why, *recording.notes))
