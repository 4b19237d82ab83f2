"""Replicate five papers on model averaging: snakemake --cores all [--config scale=paper]"""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        REPORT_FILES,
        WORKING_FILES,


onsuccess:
    announce(SUMMARIES, REPORT_FILES)
