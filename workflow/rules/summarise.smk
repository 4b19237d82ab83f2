rule summarise:
    """Turn a study's shards into cells with standard errors and verdicts."""
    input:
        derived_files,
        plan=RUN.plan,
        shards=lambda wildcards: shards_of(wildcards.study),
    output:
        summary=RUN.summary,
    log:
        f"logs/{SCALE}/summarise/{{study}}.log",
    priority: 500
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=rule_hash("summarise"),
        study=code_of,
        published=lambda wildcards: RUN.published(wildcards.study),
    shell:
        "job {log} summarise {input.plan} {output.summary}"


for name in RUN.studies:
    if RUN.forecasts(name):

        rule:
            name:
                f"forecasts_{name}"
            input:
                RUN.derived_files(name),
                plan=RUN.plan.format(study=name),
                shards=lambda wildcards, name=name: shards_of(name),
            output:
                RUN.forecasts(name),
            log:
                f"logs/{SCALE}/forecasts/{name}.log",
            conda:
                ENVIRONMENT
            resources:
                mem_mb=1000,
                runtime=10,
            params:
                code=rule_hash("forecasts"),
                study=RUN.code(name),
            shell:
                "job {log} forecasts {input.plan} {output}"


rule results:
    """One row for each cell of each study, each cell under another reading, each claim and each table's tally."""
    input:
        after_fetch,
        RUN.summaries,
    output:
        [report(f"{RUN.reports}/{name}.csv", category="Tables") for name in ("results", "readings", "claims", "tally")],
    log:
        f"logs/{SCALE}/results.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        studies=list(RUN.studies),
        folder=lambda wildcards, output: Path(output[0]).parent.as_posix(),
    shell:
        "job {log} results {params.folder} {input}"


rule changes:
    """Compare the results with those of the last completed run."""
    input:
        after_fetch,
        RUN.summaries,
    output:
        RUN.changes,
    log:
        f"logs/{SCALE}/changes.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        scale=lambda wildcards, output: Path(output[0]).parent.name,
        hashes=RUN.hashes(),
    shell:
        "job {log} changes {params.scale} {params.hashes:q} {input}"
