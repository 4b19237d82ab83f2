COMPILED = expand("results/compiled/{group}", group=KERNEL_GROUPS)


rule compile:
    """Compile the solvers once, before parallel jobs need them."""
    output:
        "results/compiled/{group}",
    log:
        "logs/compile/{group}.log",
    priority: 1000
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=files_hash(PACKAGE, "solvers/**/*.py"),
        install=sha256(bytes(PACKAGE)),
    shell:
        "job {log} compile_kernels {wildcards.group} {output}"


checkpoint plan:
    """List a study's shards. Their names hash the data, settings and code that they depend on."""
    input:
        after_fetch,
        derived_files,
        # Not ancient(): Snakemake overlooks changes downstream of an ancient input that is being rebuilt.
        COMPILED,
    output:
        RUN.plan,
    log:
        f"logs/{SCALE}/plan/{{study}}.log",
    priority: 1000
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of,
        request=lambda wildcards: RUN.config.studies[wildcards.study].to_json(),
    shell:
        "job {log} plan {params.request:q} {output}"


rule estimate:
    """Run one method on one shard of windows, splits or draws. A shard that exists is up to date."""
    input:
        # The shard's name holds the hashes of its rows and code, so that newer files alone rerun nothing.
        lambda wildcards: ancient(RUN.main_files(wildcards.study)),
        ancient(COMPILED),
    output:
        "results/shards/{study}/{method}/{key}.npz",
    log:
        "logs/estimate/{study}/{method}/{key}.log",
    priority: lambda wildcards: RUN.priority(wildcards.study, wildcards.method)
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        # Scales share shards. As an input, or without `output` here, another scale's plan would rerun the job.
        plan=lambda wildcards, output: RUN.plan.format(study=wildcards.study),
    shell:
        "job {log} estimate {params.plan} {output}"
