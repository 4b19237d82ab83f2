for name, files in FIGURES.items():
    if files:

        rule:
            name:
                f"figures_{name}"
            input:
                SUMMARY.format(study=name),
            output:
                [f"{REPORTS}/{file}" for file in files],
            log:
                f"logs/{SCALE}/figures/{name}.log",
            localrule: True
            conda:
                ENVIRONMENT
            params:
                code=code_hash("quantavg.report.figures"),
                exhibits=sha256(repr(STUDIES[name].exhibits).encode()),
            shell:
                "job {log} figures {input} {output}"


rule report:
    """The HTML and LaTeX reports, and each table as LaTeX and CSV."""
    input:
        results=f"{REPORTS}/results.csv",
        summaries=SUMMARIES,
        figures=[f"{REPORTS}/{file}" for files in FIGURES.values() for file in files],
    output:
        multiext(f"{REPORTS}/report", ".html", ".tex"),
        directory(f"{REPORTS}/tables"),
    log:
        f"logs/{SCALE}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=files_hash(PACKAGE, "report/*.py", "report/templates/*", "studies/*.py"),
    shell:
        "job {log} report {input.results} {input.summaries}"


rule pdf:
    input:
        f"{REPORTS}/report.tex",
    output:
        f"{REPORTS}/report.pdf",
    log:
        f"logs/{SCALE}/pdf.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "job {log} pdf {input}"
