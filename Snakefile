"""Replicate five papers on model averaging: snakemake --cores all [--config scale=paper]"""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


RUN = start()
SCALE = RUN.config.scale
shell.prefix(job_function())


wildcard_constraints:
    study="|".join(RUN.studies),
    source="[A-Za-z0-9_]+",


include: "workflow/rules/data.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        RUN.report_files,
        RUN.working_files(),


onstart:
    lift_rate_limit()
    if workflow.local_exec and not uses_conda():
        start_server()


onsuccess:
    announce(RUN.summaries, RUN.report_files)
