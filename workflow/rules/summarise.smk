rule summarise:
    """Turn a study's shards into cells with standard errors and verdicts."""
    input:
        derived_files,
        plan=PLAN,
        shards=planned_shards,
    output:
        SUMMARY,
    log:
        f"logs/{SCALE}/summarise/{{study}}.log",
    conda:
        ENVIRONMENT
    params:
        code=code_hash("quantavg.studies.summary"),
        study=code_of,
        published=lambda wildcards: files_hash(project_root(), f"data/published/{wildcards.study}.csv"),
    shell:
        "job {log} summarise {input.plan} {output}"


rule results:
    """One row for each cell of each study."""
    input:
        SUMMARIES,
    output:
        f"{REPORTS}/results.csv",
    log:
        f"logs/{SCALE}/results.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        studies=list(STUDIES),
    shell:
        "job {log} results {output} {input}"
