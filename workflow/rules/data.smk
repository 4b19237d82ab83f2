rule fetch:
    """Store a raw source with its provenance."""
    output:
        str(state_file("{source}")),
    log:
        "logs/fetch/{source}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        origin=lambda wildcards: ORIGINS[wildcards.source],
    shell:
        "{JOB} {log} fetch {wildcards.source} {DATA_SETTINGS:q} {output}"


rule derive:
    """Transform sources into a data set, or fall back on its stand-in."""
    input:
        source_states,
    output:
        multiext("data/derived/{dataset}", ".csv", ".json"),
    log:
        "logs/derive/{dataset}.log",
    wildcard_constraints:
        dataset="|".join(DATASETS),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_hash("quantavg.datasets.derived"),
        settings=lambda wildcards: [CONFIG["data"][key] for key in DATASETS[wildcards.dataset].settings],
    shell:
        "{JOB} {log} derive {wildcards.dataset} {DATA_SETTINGS:q} {input}"


rule derive_own:
    """Read the file of one of the user's studies."""
    output:
        multiext("data/derived/{study}", ".csv", ".json"),
    log:
        "logs/derive/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_hash("quantavg.datasets.own"),
        content=lambda wildcards: OWN_FILES[wildcards.study],
        settings=settings_of,
    shell:
        "{JOB} {log} derive_own {wildcards.study} {params.settings:q}"
