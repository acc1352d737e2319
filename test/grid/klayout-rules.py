"""Reads each job's DEF with KLayout alone, and prints the rules that its metal breaks."""
import json
import sys

import pya

sys.dont_write_bytecode = True
sys.path.append("test/support")
from lefdef import read


def faults(job):
    layout = read(job)
    top = max(layout.top_cells(), key=lambda cell: cell.child_instances())
    units = lambda um: round(um * job["dbuPerUm"])

    def shapes(name, purposes):
        region = pya.Region()
        for index in layout.layer_indexes():
            layer, _, purpose = layout.get_info(index).name.partition(".")
            if layer == name and purpose in purposes:
                region += pya.Region(top.begin_shapes_rec(index))
        return region.merged(False, 0)

    rules = job["layers"]
    metal = [shapes(rule["name"], ("", "PIN")) for rule in rules]
    found = []
    for i, (rule, region) in enumerate(zip(rules, metal)):
        spacing = units(rule["spacingUm"])
        keep_out = shapes(rule["name"], ("OBS", "BLK"))
        drawn = shapes(rule["name"], ("",))
        checks = {
            "spacing": region.space_check(spacing),
            "grid": region.grid_check(units(job["gridUm"]), units(job["gridUm"])),
            "obstacle": drawn & keep_out.sized(spacing - 1),
        }
        for wide in rule["wideSpacing"]:
            half = units(wide["widthUm"]) // 2 - 1
            if half > 0 and wide["spacingUm"] > rule["spacingUm"]:
                near = region.isolated_check(units(wide["spacingUm"]), False, pya.Region.Projection).edges()
                checks[f"spacing from {wide['widthUm']}"] = near & region.sized(-half).sized(half)
        if rule["kind"] == "routing":
            checks["width"] = region.width_check(units(rule["widthUm"]), False, pya.Region.Projection)
        if rule.get("maxWidthUm"):
            checks["largest width"] = region.sized(-(units(rule["maxWidthUm"]) * 3 // 4))
        if rule["kind"] == "cut":
            checks["enclosure"] = region - (metal[i - 1] & metal[i + 1])
        found += sorted(f"{rule['name']} {what} at {mark.bbox()}" for what, marks in checks.items() for mark in marks.each())

    flat = pya.LayoutToNetlist("top", layout.dbu)
    for i, region in enumerate(metal):
        flat.register(region, rules[i]["name"])
        flat.connect(region)
        if i > 0:
            flat.connect(metal[i - 1], region)
    flat.extract_netlist()
    owners = {}
    for pad in job["pads"]:
        region = metal[[rule["name"] for rule in rules].index(pad["layer"])]
        net = flat.probe_net(region, pya.DPoint(pad["x"], pad["y"]))
        if net is None:
            found.append(f"{pad['name']} is on no metal")
        elif owners.setdefault(net.cluster_id, pad["net"]) != pad["net"]:
            found.append(f"{pad['name']} is shorted to {owners[net.cluster_id]}")
    return found


with open(jobs) as file:  # noqa: F821 (KLayout defines it from -rd)
    print(json.dumps([faults(job) for job in json.load(file)]))
