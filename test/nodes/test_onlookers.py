"""What the `markers` and `monitor` nodes make of the map, of leases and of a missing robot."""

import pytest

from dsa_ros.record.reader import read_run
from dsa_ros.scenario import parse_scenario

ROBOTS = [{"name": name, "start": [x, 0.5]} for x, name in enumerate("abc", start=1)]


def beacons(lab, leases):
    from dsa_msgs import msg

    from dsa_ros.nodes import topics
    from dsa_ros.nodes.lease_wire import write_leases

    lab.repeat(topics.BEACONS, lambda: msg.Beacon(name="a", leases=write_leases(leases)))
    lab.repeat(topics.BEACONS, lambda: msg.Beacon(name="a", leases=msg.Leases(names="cut short")))


def test_rviz_gets_the_map_and_each_lease(lab):
    from visualization_msgs.msg import Marker, MarkerArray

    from dsa_ros.nodes import topics
    from dsa_ros.nodes.offboard.markers import MarkersNode
    from dsa_ros.safety.lease import Duty, Lease

    (lab.folder / "lab.pgm").write_text("P2 4 2 255\n0 254 254 254\n254 254 254 254\n")
    keys = {"image": "lab.pgm", "resolution": 1, "origin": [0, 0, 0], "negate": 0}
    path = lab.write(keys | {"occupied_thresh": 0.65, "free_thresh": 0.196})
    MarkersNode(lab.loop, parse_scenario({"map": path, "robots": ROBOTS}))
    grids = lab.listen(topics.MAP)
    drawings = lab.listen(topics.Topic(topics.MARKERS, MarkerArray, topics.reliable(1)))
    leases = {"stranger": Lease(1, 0, 7, 2 + 1j, 0.25, 0.125, 4.0)}
    beacons(lab, leases)

    def shown():
        markers = drawings[-1].markers if drawings else []
        return [marker for marker in markers if marker.action == Marker.ADD]

    lab.wait(lambda: grids and len(shown()) == 3)
    info, (ring, patch, label) = grids[0].info, shown()
    assert (info.width, info.origin.position.x, info.origin.position.y) == (6, -1, -1)
    assert list(grids[0].data[12:18]) == [100, 100, 0, 0, 0, 100]
    assert (ring.points[0].x, patch.scale.x, label.text) == (2.375, 0.75, "stranger: silent")
    leases["stranger"] = leases["stranger"]._replace(revision=1, duty=Duty.REMOVED)
    lab.wait(lambda: not shown())


@pytest.mark.parametrize(("heard", "violations"), [("ab", 0), ("abc", 1)])
def test_a_run_is_recorded_without_a_robot_that_is_switched_off(lab, heard, violations):
    """Robot b stands on the start of c, which is a collision only if c is there."""
    from dsa_msgs import msg

    from dsa_ros.nodes import topics
    from dsa_ros.nodes.offboard.monitor import MonitorNode
    from dsa_ros.safety.lease import Lease

    scenario, folder = parse_scenario({"robots": ROBOTS}), lab.folder / "run"
    monitor = MonitorNode(lab.loop, scenario, "external", folder, patience=60)
    for name, x in zip(heard, (1.0, 3.0, 3.0), strict=False):
        lab.repeat(topics.STATES, lambda name=name, x=x: msg.State(name=name, x=x, y=0.5))
    lab.repeat(topics.STATUS.of("a"), lambda: msg.Status(name="a", mode="AC"))
    beacons(lab, {"a": Lease(1, 0, 7, 1 + 0.5j, 0.25, 0.125, 4.0)})
    lab.wait(lambda: len((folder / "trajectory.csv").read_text().splitlines()) > 3 * 50)
    monitor.close()

    run = read_run(folder)
    assert run.summary.violations == violations
    assert [lease[1:] for lease in run.leases] == [("a", 1 + 0.5j, 0.375, "active")]
    assert ("c was not yet heard" in (folder / "notes.txt").read_text()) == (heard == "ab")
