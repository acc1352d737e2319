"""Reads each job's DEF with KLayout, and compares its metal with the polygons that pdnplan's reader found."""
import json
import sys

import pya

sys.dont_write_bytecode = True
sys.path.append("test/support")
import lefdef


def read(job):
    unwanted = dict(produce_obstructions=False, produce_blockages=False, produce_fills=False)
    return lefdef.read(job, via_cellname_prefix="via:", **unwanted)


def region(polygons):
    result = pya.Region()
    for points in polygons:
        result.insert(pya.Polygon([pya.Point(x, y) for x, y in zip(points[::2], points[1::2])]))
    return result


def view(job):
    layout = read(job)
    top = max(layout.top_cells(), key=lambda cell: cell.child_instances())
    unsure = pya.Region()
    for x, y, reach in job["unsure"]:
        unsure.insert(pya.Box(x - reach, y - reach, x + reach, y + reach))
    differing, faulty = [], []
    for name, spacing_um in job["spacingUm"].items():
        theirs = pya.Region()
        for index in layout.layer_indexes():
            if layout.get_info(index).name.split(".")[0] == name:
                theirs.insert(top.begin_shapes_rec(index))
        nets = {net: region(polygons) for net, polygons in job["metal"].get(name, {}).items()}
        ours = pya.Region()
        for metal in nets.values():
            ours += metal
        if not ((ours ^ theirs) - unsure).sized(-1).is_empty():
            differing.append(name)
        power, ground = nets.get("VDD", pya.Region()), nets.get("VSS", pya.Region())
        spacing = round(spacing_um * job["dbuPerUm"])
        if not (power.interacting(ground).is_empty() and power.separation_check(ground, spacing).is_empty()):
            faulty.append(name)
    instances = sum(1 for instance in top.each_inst() if not instance.cell.name.startswith("via:"))
    return {"instances": instances, "differing": differing, "faulty": faulty}


with open(jobs, encoding="utf-8") as file:  # `jobs` comes from klayout's -rd
    print(json.dumps([view(job) for job in json.load(file)]))
