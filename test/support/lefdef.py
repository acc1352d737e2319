"""Reads a job's LEF and DEF in KLayout."""
import pya


def read(job, **settings):
    options = pya.LoadLayoutOptions()
    config = options.lefdef_config
    config.lef_files = job["lefs"]
    config.read_lef_with_def = False
    config.macro_resolution_mode = 1
    config.dbu = 1 / job["dbuPerUm"]
    config.produce_labels = config.produce_lef_labels = False
    for name, value in settings.items():
        setattr(config, name, value)
    layout = pya.Layout()
    layout.read(job["def"], options)
    return layout
