checkpoint fetch:
    """Download or copy the raw sources into data/raw, each under its checksum and with its provenance."""
    input:
        fetching.DUE,
    output:
        fetching.RECORD,
    log:
        "logs/fetch.log",
    priority: 2000
    localrule: True
    conda:
        ENVIRONMENT
    params:
        request=lambda wildcards: RUN.fetch.to_json(),
    shell:
        "job {log} fetch {params.request:q}"


rule derive:
    """Transform sources into a data set, or fall back on its stand-in."""
    input:
        raw_files,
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
        prepared=lambda wildcards: RUN.prepared.get(wildcards.dataset),
    shell:
        "job {log} derive {wildcards.dataset} {params.settings:q}"


rule derive_own:
    """Read the file of one of the user's studies."""
    input:
        raw_files,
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
