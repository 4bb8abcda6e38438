# Snakemake applies this to every run of the workflow.
keep-going: true         # one failing experiment does not stop the others
rerun-incomplete: true   # a killed run resumes with the same command
scheduler: greedy        # the jobs are alike, and the default solver is slow with many
quiet: [rules, host]     # progress only; each job prints a line of its own
