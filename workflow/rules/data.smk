rule fetch:
    """Store a raw source with its provenance."""
    output:
        str(state_file("{source}")),
    log:
        "logs/fetch/{source}.log",
    priority: 1000
    localrule: True
    conda:
        ENVIRONMENT
    params:
        origin=lambda wildcards: RUN.origins[wildcards.source],
        settings=lambda wildcards: RUN.fetch_settings(wildcards.source),
    shell:
        "job {log} fetch {wildcards.source} {params.settings:q} {output}"


rule derive:
    """Transform sources into a data set, or fall back on its stand-in."""
    input:
        lambda wildcards: RUN.source_states(wildcards.dataset),
    output:
        multiext("data/derived/{dataset}", ".csv", ".json"),
    log:
        "logs/derive/{dataset}.log",
    wildcard_constraints:
        dataset="|".join(DATASETS),
    priority: 1000
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=rule_hash("derive"),
        settings=RUN.derive_settings(),
    shell:
        "job {log} derive {wildcards.dataset} {params.settings:q} {input}"


rule derive_own:
    """Read the file of one of the user's studies."""
    output:
        multiext("data/derived/{study}", ".csv", ".json"),
    log:
        "logs/derive/{study}.log",
    priority: 1000
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=rule_hash("derive_own"),
        content=lambda wildcards: RUN.user_files[wildcards.study],
        settings=lambda wildcards: RUN.analysis_settings(wildcards.study),
    shell:
        "job {log} derive_own {wildcards.study} {params.settings:q}"
