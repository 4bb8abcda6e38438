# Jobs add shards to results/shards/. Their declared output is only a marker, because Snakemake
# deletes a failed job's outputs, and finished shards must outlive any failure.


rule compile:
    """Fill the compile cache with one set of kernels once, instead of in every job."""
    output:
        touch("results/work/compile/{family}.done"),
    log:
        "results/logs/compile/{family}.log",
    threads: 1
    resources:
        mem_mb=PIPELINE.megabytes,
        runtime=PIPELINE.minutes,
    shell:
        "{PYTHON} -P -m rarebit.step --log {log:q} compile {wildcards.family}"


rule simulate:
    """Plan and run a pack of whole tasks."""
    input:
        PIPELINE.waits_for,
    output:
        touch("results/work/simulate/{job}.done"),
    log:
        "results/logs/simulate/{job}.log",
    threads: 1
    resources:
        mem_mb=PIPELINE.megabytes,
        runtime=PIPELINE.minutes,
    shell:
        "{PYTHON} -P -m rarebit.step --log {log:q} job {wildcards.job}"


# A large task takes three steps: its pilot, slices side by side, and a check that it met its target.
use rule simulate as pilot with:
    output:
        touch("results/work/pilot/{job}.done"),
    log:
        "results/logs/pilot/{job}.log",
    priority: 1  # the slices wait for it, so it should not start last
    threads: PIPELINE.threads


use rule simulate as simulate_slice with:
    output:
        touch("results/work/simulate_slice/{job}.done"),
    log:
        "results/logs/simulate_slice/{job}.log",


use rule simulate as finish with:
    output:
        touch("results/work/finish/{job}.done"),
    log:
        "results/logs/finish/{job}.log",
    threads: PIPELINE.threads
