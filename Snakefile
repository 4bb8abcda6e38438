# study → tasks → shards → estimates → report
#
# The study is config.yaml, or another with `--config study=FILE`. It is read by rarebit, not as a
# Snakemake configfile, since YAML 1.1 would misread `023`, `1e-1` and `10:10:30`.

import time

from rarebit.study.storing import files
from rarebit.study.running.pipeline import PYTHON, prepare, say_how_it_ended

STARTED = time.time()
PIPELINE = prepare(workflow)


wildcard_constraints:
    job="[0-9a-f]+",
    family="[a-z0-9_]+",


localrules:
    all,


rule all:
    default_target: True
    input:
        PIPELINE.markers,
        files.ESTIMATES,
        files.ESTIMATES_CSV,
        files.DETAILS,
        files.REPORT,


include: "workflow/rules/simulate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/report.smk"


onsuccess:
    say_how_it_ended(True, STARTED)


onerror:
    say_how_it_ended(False, STARTED)
