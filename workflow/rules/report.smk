for name in RUN.studies:
    if RUN.figures(name):

        rule:
            name:
                f"figures_{name}"
            input:
                after_fetch,
                RUN.summary.format(study=name),
            output:
                [report(file, category="Figures", subcategory=name) for file in RUN.figures(name)],
            log:
                f"logs/{SCALE}/figures/{name}.log",
            localrule: True
            conda:
                ENVIRONMENT
            params:
                code=rule_hash("figures"),
                exhibits=sha256(repr(RUN.studies[name].exhibits).encode()),
            shell:
                "job {log} figures {input} {output}"


rule report:
    """The HTML and LaTeX reports, and each table as LaTeX and CSV."""
    input:
        after_fetch,
        results=f"{RUN.reports}/results.csv",
        summaries=RUN.summaries,
        changes=RUN.changes,
        figures=[file for name in RUN.studies for file in RUN.figures(name)],
    output:
        report(f"{RUN.reports}/report.html", category="Report"),
        f"{RUN.reports}/report.tex",
        f"{RUN.reports}/scorecard.md",
        report(f"{RUN.reports}/overview.csv", category="Report"),
        RUN.pictures(),
        [marked_table(file, name) for name in RUN.studies for file in RUN.tables(name)],
    log:
        f"logs/{SCALE}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=rule_hash("report"),
        recorded=files_hash(project_root(), "reports/reference/overview.csv", "reports/reference/results.csv"),
    shell:
        "job {log} report {input.results} {input.summaries}"


rule pdf:
    input:
        after_fetch,
        f"{RUN.reports}/report.tex",
    output:
        f"{RUN.reports}/report.pdf",
    log:
        f"logs/{SCALE}/pdf.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "job {log} pdf {input}"


rule complete:
    """Write changes.csv and changes.md, which are no outputs so that a failed run cannot remove them."""
    input:
        after_fetch,
        RUN.report_files,
        RUN.working_files(),
        RUN.changes,
    output:
        RUN.done,
    log:
        f"logs/{SCALE}/complete.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=lambda wildcards, input: Path(input[0]).parent.as_posix(),
    shell:
        "job {log} complete {params.folder} {output}"
