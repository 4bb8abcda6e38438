rule report:
    """Render the page, with each table as CSV and each figure as PNG and PDF."""
    input:
        files.ESTIMATES,
        files.DETAILS,
    output:
        report(str(files.REPORT), category="Results"),
        directory("reports/tables"),
        report(
            directory("reports/figures"), patterns=["{name}.png"], category="Figures"
        ),
    log:
        "results/logs/report.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: 1000 * attempt,
        runtime=lambda wildcards, attempt: 30 * attempt,
    params:
        code=PIPELINE.report_code,
    shell:
        "{PYTHON:q} -P -m rarebit.step report 2>&1 | tee {log:q}"
